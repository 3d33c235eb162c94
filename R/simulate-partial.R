# Planting parts that only some of the views share.

# A list of `views`, `ranks` and `gram`, the cosines between the subsets' first directions.
plan_partial <- function(partial_ranks, partial_angle, views, call) {
  if (!is.numeric(partial_angle) || !isTRUE(partial_angle > 0 & partial_angle <= 90)) {
    abort_argument("partial_angle", "one number above 0 and up to 90", partial_angle, call)
  }
  if (!is.null(partial_ranks) && !is_whole(partial_ranks, 0, .Machine$integer.max)) {
    wanted <- "whole numbers, 0 or more, named by subset"
    abort_argument("partial_ranks", wanted, partial_ranks, call, class = "rank")
  }
  subsets <- named_subsets(partial_ranks, views, "partial_ranks", call)[partial_ranks > 0]
  ranks <- as.double(partial_ranks[partial_ranks > 0])
  list(views = subsets, ranks = ranks, gram = subset_cosines(subsets, partial_angle, call))
}

# A subset is orthogonal to one that holds it, and at `angle` to any other.
subset_cosines <- function(subsets, angle, call) {
  holds <- function(a) vapply(subsets, function(b) all(b %in% a), logical(1))
  nested <- matrix(vapply(subsets, holds, logical(length(subsets))), length(subsets))
  crossing <- !(nested | t(nested))
  gram <- diag(length(subsets)) + cospi(angle / 180) * crossing
  if (angle < 90 && !any(crossing)) {
    ppd_abort("argument", c(
      "A {.arg partial_angle} below 90 needs two subsets, neither of which holds the other.",
      i = "Add one to {.arg partial_ranks}, or leave {.arg partial_angle} at 90."
    ), call = call)
  }
  if (angle < 90 && min(eigen(gram, symmetric = TRUE)$values) < 1e-8) {
    ppd_abort("argument", c(
      "These subsets cannot all meet at {angle} degrees and stay orthogonal to their supersets.",
      i = "Raise {.arg partial_angle}."
    ), call = call)
  }
  gram
}

# Which of the planned subsets hold a view.
subsets_with <- function(view, plan) {
  vapply(plan$views, function(subset) view %in% subset, logical(1))
}

# Cuts orthonormal columns into the subsets' bases, and turns their first directions together.
partial_bases <- function(frame, plan) {
  owner <- rep(seq_along(plan$ranks), plan$ranks)
  first <- !duplicated(owner)
  if (any(first)) frame[, first] <- frame[, first, drop = FALSE] %*% chol(plan$gram)
  bases <- lapply(seq_along(plan$ranks), function(subset) frame[, owner == subset, drop = FALSE])
  rlang::set_names(bases, names(plan$views))
}
