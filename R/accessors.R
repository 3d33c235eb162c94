#' Ranks, scores and loadings
#'
#' @param fit The result of [ppd_decompose()].
#' @param part A string: `"joint"` or `"individual"`.
#' @param view One view's name or position. It is required, except for the joint scores, which
#'   belong to all views.
#'
#' @return
#' * `ppd_ranks()`: a list of `marginal` and `individual`, integer vectors named by view, and
#'   `joint`, an integer.
#' * `ppd_scores()`: a matrix, samples by components, with orthonormal columns. Joint components
#'   are in order of how closely the views agree on them, and individual ones in order of variance.
#' * `ppd_loadings()`: a matrix, features by components: the cross product of the prepared view
#'   with the scores. Features that were set aside have zeros.
#'
#' A part of rank 0 gives a matrix with no columns.
#'
#' @examples
#' fit <- ppd_decompose(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1)
#' ppd_ranks(fit)
#' head(ppd_scores(fit))
#' head(ppd_loadings(fit, "individual", view = "lipid"))
#' @export
ppd_ranks <- function(fit) {
  fit <- check_fit(fit)
  rank <- function(part) ncol(part$scores)
  individual <- vapply(fit$individual, rank, integer(1))
  list(marginal = individual + rank(fit$joint), individual = individual, joint = rank(fit$joint))
}

#' @rdname ppd_ranks
#' @export
ppd_scores <- function(fit, part = "joint", view = NULL) {
  fit <- check_fit(fit)
  select_part(fit, part, view)$scores
}

#' @rdname ppd_ranks
#' @export
ppd_loadings <- function(fit, part = "joint", view = NULL) {
  fit <- check_fit(fit)
  view <- check_view(view, fit)
  select_part(fit, part, view)$loadings[[view]]
}

select_part <- function(fit, part, view, call = caller_env()) {
  part <- check_choice(part, c("joint", "individual"), call = call)
  if (part != "joint" || !is.null(view)) view <- check_view(view, fit, call)
  if (part == "joint") fit$joint else fit$individual[[view]]
}

# The parts that a view has a share in, named by their kind.
view_parts <- function(fit, view) {
  list(joint = fit$joint, individual = fit$individual[[view]])
}

#' Fitted values and residuals of a view
#'
#' A part's fitted values are the prepared view, projected on its scores. The joint part, the
#' individual part and the residuals add up to the prepared view: transformed, with missing cells
#' filled in, centred, free of covariates, and scaled.
#'
#' @param object The result of [ppd_decompose()]. Residuals need `keep_data = TRUE`.
#' @param part A string: `"joint"`, `"individual"`, or `"signal"` for their sum.
#' @param view One view's name or position. It is required.
#' @param ... Must be empty.
#'
#' @return A numeric matrix, samples by features.
#'
#' @examples
#' fit <- ppd_decompose(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1)
#' fitted(fit, "joint", view = "lipid")[1:3, 1:3]
#' residuals(fit, view = "lipid")[1:3, 1:3]
#' @export
fitted.ppd_fit <- function(object, part = "signal", view = NULL, ...) {
  check_dots_empty(...)
  fit <- check_fit(object)
  part <- check_choice(part, c("signal", "joint", "individual"))
  view <- check_view(view, fit)
  parts <- view_parts(fit, view)
  if (part != "signal") parts <- parts[names(parts) == part]
  tcrossprod(
    do.call(cbind, lapply(parts, `[[`, "scores")),
    do.call(cbind, lapply(parts, function(part) part$loadings[[view]]))
  )
}

#' @rdname fitted.ppd_fit
#' @export
residuals.ppd_fit <- function(object, view = NULL, ...) {
  check_dots_empty(...)
  fit <- check_fit(object)
  view <- check_view(view, fit)
  source <- fit_source(fit, view)
  cells <- filled_cells(source)
  covariates <- fit$design[, -1, drop = FALSE]
  prepared <- apply_preparation(cells, fit$views[[view]]$preparation, covariates)
  signal <- fitted(fit, view = view)
  array(prepared - signal, dim(signal), dimnames(signal))
}
