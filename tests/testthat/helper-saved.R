# What a saved fit must still give. `new` holds the arguments of predict().
saved_results <- function(fit, new) {
  list(
    ranks = ppd_ranks(fit), scores = ppd_scores(fit), loadings = ppd_loadings(fit, view = 1),
    own = ppd_scores(fit, "individual", 2), spectrum = ppd_spectrum(fit), bounds = ppd_bounds(fit),
    variance = ppd_variance(fit), residuals = residuals(fit, view = 1),
    predicted = suppressMessages(predict(fit, new$newdata, covariates = new$covariates))
  )
}
