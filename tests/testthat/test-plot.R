test_that("plot() draws what autoplot() returns, and leaves the random numbers alone", {
  fit <- plotted_mice()
  withr::local_seed(1)
  before <- .Random.seed
  folder <- withr::local_tempdir()
  withr::with_pdf(file.path(folder, "%d.pdf"), onefile = FALSE, {
    for (type in plot_types[-1]) expect_s3_class(expect_invisible(plot(fit, type)), "ggplot")
    shown <- expect_invisible(plot(fit))
    plot(ppd_views(planted()$views))
  })
  expect_length(list.files(folder), length(plot_types) + 1)
  expect_identical(drawn_text(shown), drawn_text(ppd::autoplot(fit, "spectrum")))
  expect_identical(.Random.seed, before)
})

test_that("wrong, misspelt and unused arguments are errors that name the fix", {
  fit <- plotted_mice()
  refused <- function(code, text) expect_error(code, text, class = "ppd_error_argument")
  refused(autoplot(fit, "scre"), "Did you mean \"scree\"")
  refused(autoplot(fit, "scores", colours = 1:40), "Did you mean `colour`")
  refused(plot(fit, main = "Mice"), "no argument `main`")
  refused(autoplot(fit, "scores", "joint"), "needs a name")
  refused(autoplot(fit, colour = 1:40), "does not use `colour`")
  refused(autoplot(fit, "scores", component = 1), "`components`")
  refused(autoplot(fit, "scores", colour = 1:40, color = 1:40), "not both")
  refused(autoplot(fit, "scores", part = "individual"), "`view`")
  refused(autoplot(fit, "loadings", part = "individual", view = 1:2), "`view`")
  refused(autoplot(fit, "loadings", part = "jiont"), "`part`")
  refused(autoplot(fit, view = "lipids"), "Did you mean \"lipid\"")
  refused(autoplot(fit, view = character()), "`view`")
  refused(autoplot(ppd_views(planted()$views), "spectrum"), "ppd_decompose")
})

test_that("every type draws odd names, empty parts, exact data and a fit without its data", {
  views <- planted(p = c(30, 25, 20), individual = 1)$views
  names(views) <- c("TNF-\u03b1", strrep("long ", 30), "{x} %s `a")
  fits <- list(
    plotted_fit(views, keep_data = FALSE),
    plotted_fit(views, ranks = c(3, 0, 3)),
    plotted_fit(ranks = 0),
    plotted_fit(planted(noise = 0)$views),
    ppd_decompose(views[1:2], ranks = 1, joint_rank = 1, n_boot = 1, seed = 1)
  )
  for (fit in fits) {
    for (type in plot_types) expect_lt(max(nchar(drawn_text(autoplot(fit, type)))), 200)
  }
})
