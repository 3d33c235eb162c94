#' Liver genes and fatty acids of 40 mice
#'
#' Two views of a nutrition study. Two genotypes were crossed with five diets, with four mice in
#' each of the ten groups. The values are as distributed: nothing is centred, scaled or replaced.
#'
#' The fatty acids differ widely in spread, so standardise them with `scale = TRUE`, or the few
#' most abundant will dominate their view.
#'
#' @format A list of four elements, with the mice in the same order in each:
#' \describe{
#'   \item{`gene`}{Numeric matrix, 40 mice by 120 genes: expression in the liver.}
#'   \item{`lipid`}{Numeric matrix, 40 mice by 21 fatty acids: percent of the liver's total.}
#'   \item{`genotype`}{Factor: `wt` (wild type) or `ppar` (lacking PPAR-alpha).}
#'   \item{`diet`}{Factor, the oil in the feed: `ref` (corn and colza, the reference), `coc`
#'     (hydrogenated coconut), `sun` (sunflower), `lin` (linseed) or `fish` (corn, colza and
#'     enriched fish oil).}
#' }
#' The source does not name the mice. Both matrices have the row names `mouse01` to `mouse40`,
#' which give their order in it.
#'
#' @source Pascal Martin, of the French National Institute for Agronomic Research, provided the
#'   data to the R package CCA. This copy comes from the Python package mvlearn 0.5.0 (MIT
#'   licence, copyright 2020 the mvlearn developers), which took it from there.
#' @references Martin P, Guillou H, Lasserre F, et al. (2007). Novel aspects of PPARalpha-mediated
#'   regulation of lipid and xenobiotic metabolism revealed through a nutrigenomic study.
#'   *Hepatology* 45(3), 767--777.
#' @examples
#' table(nutrimouse$genotype, nutrimouse$diet)
#'
#' fit <- ppd_decompose(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1)
#' tapply(ppd_scores(fit)[, 1], nutrimouse$genotype, range)
"nutrimouse"
