#' The spectrum and its bounds
#'
#' The evidence behind the joint rank, for each pair of views.
#'
#' @inheritParams ppd_ranks
#'
#' @return `ppd_spectrum()` gives a data frame with a row for each cosine:
#' * `view1`, `view2`, and `index`, its place in that pair's spectrum;
#' * `cosine`, and `angle` in degrees;
#' * `class`, a string: `"joint"` above the threshold, `"aligned"` between the noise bound and the
#'   threshold, and `"unaligned"` below the noise bound. It describes that pair alone, whatever
#'   joint rank the fit has;
#' * `p_value`, the chance of so large a cosine between unrelated views.
#'
#' `ppd_bounds()` gives a data frame with a row for each pair:
#' * `view1`, `view2`;
#' * `noise_bound`, the cosine that chance reaches (see [ppd_noise_bound()]);
#' * `epsilon1`, how far noise can lower a joint cosine, and `epsilon1_se`, its Monte Carlo standard
#'   error (`NA` with one replicate);
#' * `epsilon2`, how far noise can raise any cosine;
#' * `threshold`, the larger of `noise_bound` and `1 - epsilon1`;
#' * `joint_rank`, the number of that pair's cosines above it.
#'
#' @examples
#' fit <- ppd_decompose(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1)
#' ppd_spectrum(fit)
#' ppd_bounds(fit)
#' @export
ppd_spectrum <- function(fit) {
  check_fit(fit)$spectrum
}

#' @rdname ppd_spectrum
#' @export
ppd_bounds <- function(fit) {
  check_fit(fit)$bounds
}

#' Variance explained
#'
#' The share of each prepared view's sum of squares that lies in each part.
#'
#' @inheritParams ppd_ranks
#' @param by A string: `"part"` or `"component"`.
#'
#' @return A data frame with the columns `view`, `part` (`"joint"`, `"individual"` or
#'   `"residual"`), `rank` and `proportion`. A view's rows add up to 1. With `by = "component"`,
#'   a `component` number takes the place of `rank`. Both are `NA` for the residual.
#'
#'   With partial sharing, each view also has one `"partial"` row, and a `subset` column lists the
#'   subsets in it. They may be oblique to each other, so their variance cannot be split further.
#'
#' @examples
#' fit <- ppd_decompose(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1)
#' ppd_variance(fit)
#' ppd_variance(fit, by = "component")
#' @export
ppd_variance <- function(fit, by = "part") {
  fit <- check_fit(fit)
  by <- check_choice(by, c("part", "component"))
  bind_rows(lapply(names(fit$views), view_variance, fit, by))
}

view_variance <- function(view, fit, by) {
  parts <- view_parts(fit, view)
  rows <- function(kind) {
    shares <- unname(unlist(lapply(parts[names(parts) == kind], function(x) x$proportion[[view]])))
    rank <- length(shares)
    if (kind == "partial") {
      number <- if (by == "part") rank else NA_integer_
      list(number = number, share = fit$views[[view]]$partial_proportion)
    } else if (by == "part") {
      list(number = rank, share = sum(shares))
    } else {
      list(number = seq_len(rank), share = shares)
    }
  }
  kinds <- lapply(part_kinds(fit), rows)
  shares <- gather(kinds, "share")
  part <- c(rep(part_kinds(fit), lengths(lapply(kinds, `[[`, "share"))), "residual")
  table <- data.frame(view = view, part = part)
  if (is_partial(fit)) {
    subsets <- vapply(parts[names(parts) == "partial"], subset_name, character(1))
    table$subset <- NA_character_
    if (length(subsets) > 0) table$subset[part == "partial"] <- paste(subsets, collapse = ", ")
  }
  table[[if (by == "part") "rank" else "component"]] <- c(gather(kinds, "number"), NA)
  table$proportion <- c(shares, max(0, 1 - sum(shares)))
  table
}

bind_rows <- function(frames) {
  bound <- do.call(rbind, unname(frames))
  rownames(bound) <- NULL
  bound
}

# A field of every element of `items`, end to end.
gather <- function(items, field) {
  unlist(lapply(items, `[[`, field), use.names = FALSE)
}

spectrum_table <- function(spectra, pairs) {
  counts <- lengths(lapply(spectra, `[[`, "cosines"))
  per_cosine <- function(values) rep(values, counts)
  cosine <- gather(spectra, "cosines")
  index <- sequence(counts)
  class <- c("unaligned", "aligned")[1 + (cosine > per_cosine(gather(spectra, "noise_bound")))]
  class[index <= per_cosine(gather(spectra, "joint_rank"))] <- "joint"
  list2DF(list(
    view1 = per_cosine(pairs$view1), view2 = per_cosine(pairs$view2),
    index = index, cosine = cosine, angle = acos(cosine) * 180 / pi, class = class,
    p_value = gather(spectra, "p_values")
  ))
}

bounds_table <- function(spectra, draws, pairs) {
  over_draws <- function(field, f) vapply(draws, function(pair) f(pair[[field]]), numeric(1))
  list2DF(c(pairs, list(
    noise_bound = gather(spectra, "noise_bound"),
    epsilon1 = gather(spectra, "epsilon1"),
    epsilon1_se = over_draws("epsilon1", function(x) stats::sd(x) / sqrt(length(x))),
    epsilon2 = over_draws("epsilon2", mean),
    threshold = gather(spectra, "threshold"),
    joint_rank = gather(spectra, "joint_rank")
  )))
}

draws_table <- function(draws, pairs) {
  n_boot <- length(draws[[1]]$epsilon1)
  list2DF(c(lapply(pairs, rep, each = n_boot), list(
    replicate = rep(seq_len(n_boot), nrow(pairs)),
    epsilon1 = gather(draws, "epsilon1"),
    epsilon2 = gather(draws, "epsilon2")
  )))
}
