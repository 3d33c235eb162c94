views <- stats::setNames(with_dimnames(planted()$views), c("gene", "lipid"))

with_lipid <- function(lipid) ppd_decompose(list(gene = views$gene, lipid = lipid), n_boot = 5)

test_that("views come one by one or in a list, as matrices or data frames", {
  fit <- function(...) ppd_decompose(..., n_boot = 5, seed = 1)
  expected <- fit(views$gene, views$lipid)
  expect_named(ppd_ranks(expected)$marginal, c("Y1", "Y2"))
  expect_same_results(fit(unname(views)), expected)
  expect_same_results(fit(as.data.frame(views$gene), as.data.frame(views$lipid)), expected)
  expect_named(ppd_ranks(fit(views))$marginal, c("gene", "lipid"))

  three <- planted(p = c(60, 25, 30))$views
  expect_named(ppd_ranks(fit(three$a, three$b, three$c))$marginal, c("Y1", "Y2", "Y3"))
})

test_that("integer matrices give what their doubles give", {
  doubles <- lapply(views, function(view) round(100 * view))
  integers <- lapply(doubles, `storage.mode<-`, "integer")
  fit <- ppd_decompose(integers, n_boot = 5, seed = 1)
  expected <- ppd_decompose(doubles, n_boot = 5, seed = 1)
  expect_same_results(fit, expected)
  expect_equal(residuals(fit, view = 1), residuals(expected, view = 1))
})

test_that("there must be 2 to 30 views, with distinct names", {
  expect_ppd_error(ppd_decompose(views$gene), "views")
  expect_ppd_error(ppd_decompose(as.data.frame(views$gene)), "views")
  expect_ppd_error(ppd_decompose(views[1]), "views")
  expect_ppd_error(ppd_decompose(list()), "views")
  expect_ppd_error(ppd_decompose(rep(list(views$gene), 31)), "views", "30", "31")
  expect_ppd_error(ppd_decompose(views[c(1, 2, 1)]), "views", "gene")
})

test_that("the views must have the same samples, and enough of them", {
  expect_ppd_error(with_lipid(unname(views$lipid[-1, ])), "samples", "lipid", "39", "40")
  for (n in 0:2) {
    few <- lapply(views, function(view) view[seq_len(n), , drop = FALSE])
    expect_ppd_error(ppd_decompose(few), "samples")
  }
})

test_that("views in different orders give the answer of sorted ones, in the first one's order", {
  withr::local_seed(1)
  fit <- function(views, ...) ppd_decompose(views, n_boot = 5, seed = 1, ...)
  expected <- fit(views)
  lipid <- views$lipid[sample(40), ]
  expect_same_results(expect_silent(fit(list(gene = views$gene, lipid = lipid))), expected)

  frame <- data.frame(mouse = toupper(rownames(lipid)), lipid, row.names = NULL)
  found <- fit(list(gene = views$gene, lipid = frame), sample_id = "mouse", sample_key = tolower)
  expect_same_results(found, expected)
  expect_true(is_plain(found))

  gene <- views$gene[sample(40), ]
  scores <- ppd_scores(fit(list(gene = gene, lipid = lipid)))
  expect_identical(rownames(scores), rownames(gene))
  expect_same_subspace(scores[rownames(views$gene), ], ppd_scores(expected))
})

test_that("a partial overlap gives the fit of the shared samples", {
  partial <- list(gene = views$gene[-(1:2), ], lipid = views$lipid[40:1, ])
  partial$lipid["s9", ] <- NA
  fit <- with_samples_message(ppd_decompose(partial, n_boot = 5, seed = 1), "37 samples")
  shared <- lapply(views, function(view) view[-c(1, 2, 9), ])
  expect_same_results(fit, ppd_decompose(shared, n_boot = 5, seed = 1))
  expect_identical(fit$samples$left_out, list(gene = "s9", lipid = c("s9", "s2", "s1")))
})

test_that("a long table gives the fit of its views", {
  long <- do.call(rbind, Map(function(view, name) {
    stats::setNames(cbind(as.data.frame.table(view), name), c("sample", "feature", "value", "view"))
  }, views, names(views)))
  fits <- lapply(list(long, views), ppd_decompose, n_boot = 5, seed = 1)
  expect_same_results(fits[[1]], fits[[2]])
})

test_that("the colorectal views work as they come", {
  coad <- read_test_data("COADdata.Rda")
  fit <- without_ppd_warnings(suppressMessages(ppd_decompose(coad$X1, coad$X2, n_boot = 5)))
  expect_identical(rownames(ppd_scores(fit)), rownames(coad$X1)[complete.cases(coad$X1, coad$X2)])
})

test_that("miniACC gives a plain fit, with its colData and rowData", {
  skip_if_not_installed("MultiAssayExperiment")
  data <- new.env()
  utils::data("miniACC", package = "MultiAssayExperiment", envir = data)
  fit <- without_ppd_warnings(suppressMessages(ppd_decompose(data$miniACC, n_boot = 5, seed = 1)))
  expect_named(ppd_ranks(fit)$marginal, names(data$miniACC))
  expect_identical(fit$samples$metadata$patientID, fit$samples$names)
  expect_identical(fit$views$gistict$annotation$Gene.Symbol, fit$views$gistict$features)
  expect_true(is_plain(fit))
})

test_that("row names that disagree are an error", {
  lipid <- views$lipid
  rownames(lipid) <- paste0("other", 1:40)
  expect_ppd_error(with_lipid(lipid), "samples", "lipid")
})

test_that("one view's row names serve for all", {
  for (gene in list(unname(views$gene), as.data.frame(unname(views$gene)))) {
    fit <- with_samples_message(ppd_decompose(gene, views$lipid, n_boot = 5), "by position")
    expect_identical(rownames(ppd_scores(fit, "individual", 1)), rownames(views$lipid))
  }
})

test_that("missing and infinite cells are counted, and the first is located", {
  spoil <- function(view, value) replace(view, cbind(c(17, 22, 38), c(11, 14, 20)), value)
  cases <- list(missing = NA, missing = NaN, infinite = Inf, infinite = -Inf)
  for (i in seq_along(cases)) {
    lipid <- spoil(views$lipid, cases[[i]])
    for (form in list(lipid, as.data.frame(lipid))) {
      expect_ppd_error(with_lipid(form), names(cases)[[i]], "lipid", " 3 ", "17", "11")
    }
  }
  counts <- `storage.mode<-`(views$lipid, "integer")
  expect_ppd_error(with_lipid(spoil(counts, NA)), "missing", "lipid", " 3 ", "17", "11")
})

test_that("text is an error that shows the column and the cell", {
  lipid <- as.data.frame(views$lipid)
  lipid$b5[7] <- "<LOD"
  expect_ppd_error(with_lipid(lipid), "type", "lipid", "b5", "<LOD", "7")
  expect_ppd_error(with_lipid(as.matrix(lipid)), "type", "lipid")
})

test_that("factors and dates are not read as their codes", {
  for (column in list(factor(1:40), as.Date("2020-01-01") + 1:40)) {
    expect_ppd_error(with_lipid(data.frame(views$lipid, batch = column)), "type", "lipid", "batch")
  }
})

test_that("a view must be a table of real numbers with a feature", {
  for (view in list("lipid.csv", mean, array(0, c(40, 2, 2)), views$lipid + 1i, list(1, 2), NULL)) {
    expect_ppd_error(with_lipid(view), "type", "lipid")
  }
  expect_ppd_error(with_lipid(views$lipid[, 0]), "features", "lipid")
  expect_ppd_error(with_lipid(as.data.frame(views$lipid)[0]), "features", "lipid")
})

test_that("a stray argument gets the advice that suits it", {
  stray <- function(...) ppd_views(views$gene, views$lipid, ...)
  expect_ppd_error(stray(ranks = 3), "argument", "`ppd_decompose()`")
  expect_ppd_error(stray(scaled = TRUE), "argument", "Did you mean `scale`")
  expect_ppd_error(stray(verbose = TRUE), "argument", "The arguments are")
  expect_ppd_error(stray(protein = views$gene), "argument", "list(protein = ")
  for (fn in list(ppd_views, ppd_decompose)) {
    expect_ppd_error(eval(str2lang("fn(views$gene, views$lipid, )")), "argument", "comma")
  }
})
