pooled_fit <- function(views, ..., threads = 1) {
  without_ppd_warnings(
    ppd_decompose(views, ..., method = "pooled", n_boot = 1, seed = 1, threads = threads)
  )
}

# The pooled estimator in plain R, with n by n matrices ----

# A view's eigenvectors, and the expected squared projection of each on a signal of that rank.
reference_overlap <- function(view, rank, white) {
  n <- nrow(view)
  short <- min(dim(view))
  gram <- eigen(tcrossprod(view), symmetric = TRUE)
  values <- replace(gram$values, -seq_len(short), 0)
  noise <- values[-seq_len(rank)] / mean(values[-seq_len(rank)])
  gamma <- (n - rank) / (ncol(view) - rank)
  if (!white) gamma <- max(gamma, mean(noise^2) - 1)
  shows_at <- function(theta) (1 + theta) * (1 + gamma / theta)
  least <- sqrt(gamma) * (1 + (short - rank)^(-1 / 3))
  overlap <- numeric(n)
  for (i in seq_len(rank)) {
    seen <- max(values[i] / mean(values[-seq_len(rank)]), shows_at(least))
    theta <- uniroot(function(x) shows_at(x) - seen, c(sqrt(gamma), seen), tol = 1e-13)$root
    overlap[i] <- (1 - gamma / theta^2) / (1 + gamma / theta)
    rest <- -seq_len(rank)
    overlap[rest] <- overlap[rest] + (1 - overlap[i]) * proportions(1 / (seen - noise))
  }
  list(vectors = gram$vectors, overlap = rev(cummax(rev(overlap))), short = short)
}

# `ranks` are the views' own, and `kept` the marginal ranks that are asked for, which are no more.
reference_pooled <- function(views, ranks, joint_rank, kept = ranks, white = TRUE) {
  n <- nrow(views[[1]])
  weighted <- function(profile, weights) profile$vectors %*% (weights * t(profile$vectors))
  top <- function(x, count) eigen(x, symmetric = TRUE)$vectors[, seq_len(count), drop = FALSE]
  profiles <- Map(reference_overlap, views, ranks, white)
  precisions <- Map(function(x, rank) weighted(x, rank / x$overlap), profiles, ranks)
  joint <- top(-Reduce(`+`, precisions), joint_rank)
  beside <- diag(n) - tcrossprod(joint)
  own <- function(view, profile, rank, kept) {
    expected <- weighted(profile, profile$overlap * (1:n <= min(2 * rank + 10, profile$short)))
    signal <- tcrossprod(top(beside %*% expected %*% beside, rank - joint_rank))
    top(tcrossprod(signal %*% view), kept - joint_rank)
  }
  list(joint = joint, individual = Map(own, views, profiles, ranks, kept))
}

# Laws that every fit obeys ----

# Each view's parts are orthonormal, and its shares of variance are those of its projections.
expect_sound_fit <- function(fit, label = "") {
  shares <- ppd_variance(fit)
  for (view in names(ppd_ranks(fit)$marginal)) {
    basis <- cbind(ppd_scores(fit), ppd_scores(fit, "individual", view))
    expect_within(crossprod(basis), diag(ncol(basis)), 1e-8, paste("the basis", view, label))
    left <- residuals(fit, view = view)
    unexplained <- sum(left^2) / sum((left + fitted(fit, view = view))^2)
    explained <- sum(shares$proportion[shares$view == view & shares$part != "residual"])
    expect_within(explained + unexplained, 1, 1e-8, paste("the variance", view, label))
  }
}

bases_in <- function(fit) {
  views <- rlang::set_names(names(ppd_ranks(fit)$marginal))
  list(
    joint = ppd_scores(fit),
    individual = lapply(views, function(view) ppd_scores(fit, "individual", view))
  )
}
