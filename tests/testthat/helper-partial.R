# Partial sharing in plain R. `bases` are the marginal bases, and `epsilon1` is a matrix with each
# pair's in its upper triangle. It gives the shared parts, named by subset, and the individual ones.
reference_partial <- function(bases, epsilon1, dimension) {
  count <- length(bases)
  found <- list()
  left_in <- function(view, subset) {
    above <- Filter(function(part) all(subset %in% part$views), found)
    removed <- do.call(cbind, c(list(bases[[1]][, 0]), lapply(above, `[[`, "basis")))
    if (ncol(removed) == 0) return(bases[[view]])
    kept <- seq_len(max(0, ncol(bases[[view]]) - ncol(removed)))
    svd(qr.resid(qr(removed), bases[[view]]))$u[, kept, drop = FALSE]
  }
  for (size in count:2) for (subset in utils::combn(count, size, simplify = FALSE)) {
    left <- lapply(subset, left_in, subset)
    if (min(vapply(left, ncol, 0)) == 0) next
    room <- dimension - ncol(bases[[subset[1]]]) + ncol(left[[1]])
    pairs <- apply(utils::combn(size, 2), 2, function(pair) {
      q <- vapply(left[pair], ncol, 0) / room
      noise <- reference_noise_bound(q[1], q[2]) # nolint: object_usage_linter.
      cut <- max(noise, 1 - epsilon1[subset[pair[1]], subset[pair[2]]])
      c(cut, sum(svd(crossprod(left[[pair[1]]], left[[pair[2]]]))$d > cut))
    })
    product <- reference_mean_product(left) # nolint: object_usage_linter.
    rank <- min(pairs[2, ], if (size > 2) sum(product$values > min(pairs[1, ])^size / 2))
    basis <- product$vectors[, seq_len(rank), drop = FALSE]
    name <- paste(names(bases)[subset], collapse = "+")
    if (rank > 0) found[[name]] <- list(views = subset, basis = basis)
  }
  list(
    shared = lapply(found, `[[`, "basis"),
    individual = lapply(stats::setNames(seq_len(count), names(bases)), function(k) left_in(k, k))
  )
}

nested_ranks <- c("Y1+Y2+Y3" = 1L, "Y1+Y2" = 1L, "Y3+Y4" = 2L)

# Four views with a joint part, and subsets that are nested and oblique.
nested_sim <- function(snr = 3, n = 60, seed = 1) {
  ppd::ppd_simulate(
    n, c(70, 30, 40, 25), 1, 2, snr,
    partial_ranks = nested_ranks, partial_angle = 60, seed = seed
  )
}

partial_fit <- function(views = nested_sim()$views, ...) {
  ppd::ppd_decompose(views, sharing = "partial", center = FALSE, n_boot = 20, seed = 1, ...)
}
