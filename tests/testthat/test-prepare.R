views <- with_dimnames(planted()$views)

test_that("repeated feature names are made unique, with a message", {
  colnames(views$a)[1:3] <- "{TP53}"
  colnames(views$b)[1] <- "{TP53}"
  message <- expect_message(fit <- ppd_decompose(views, n_boot = 5), class = "ppd_message_renamed")
  expect_match(conditionMessage(message), "{TP53}.2", fixed = TRUE)
  names <- c("{TP53}", "{TP53}.1", "{TP53}.2")
  expect_identical(rownames(ppd_loadings(fit, view = "a"))[1:3], names)
  expect_identical(colnames(residuals(fit, view = "a"))[1:3], names)
  expect_identical(rownames(ppd_loadings(fit, view = "b"))[1], "{TP53}")
})

test_that("a feature that the covariates explain is set aside", {
  batch <- stats::setNames(rep(1:4, 10), rownames(views$a))
  views$b <- cbind(views$b, plate = 10 + batch^2)
  expect_message(ppd_views(views, covariates = factor(batch), scale = TRUE), "plate")
})

test_that("a fit's samples can be prepared afresh in silence, as if only they had been given", {
  views$a <- cbind(flat = 1, empty = NA, exp(views$a / 10))[40:1, ]
  views$a[cbind(1:20, 3:22)] <- NA
  batch <- data.frame(batch = rep(c("x", "y", "z"), c(18, 18, 4)), row.names = rownames(views$b))
  run <- function(views) {
    suppressMessages(ppd_decompose(
      views, transform = c(a = "log"), covariates = batch, na_action = "impute", scale = TRUE,
      n_boot = 5, seed = 1
    ))
  }
  fit <- run(views)
  kept <- 1:40 %in% 5:36
  refit <- expect_silent(fit_views(refit_views(fit, kept, 1L), fit$settings, 1L, TRUE, NULL))
  expect_same_results(refit, run(lapply(views, function(x) x[rownames(views$a)[5:36], ])))
})
