# The method in plain R, on svd(). It shares no code with the package. The tests compare the two,
# and bench/ times them side by side.

# Preparing and factoring a view ----

reference_prepare <- function(view, center = TRUE, scale = FALSE) {
  if (center) view <- sweep(view, 2, colMeans(view))
  if (scale) {
    spread <- sqrt(colSums(view^2) / (nrow(view) - center))
    view <- sweep(view, 2, ifelse(spread > 0, spread, 1), "/")
  }
  view
}

# A centred view is first written in a basis of the n - 1 dimensions that it occupies.
reference_factor <- function(prepared, center = TRUE) {
  view <- prepared[, colSums(prepared != 0) > 0, drop = FALSE]
  ones <- qr(rep(1, nrow(view)))
  if (center) view <- qr.qty(ones, view)[-1, , drop = FALSE]
  factor <- svd(view)
  factor$sample_basis <- if (center) qr.qy(ones, rbind(0, factor$u)) else factor$u
  factor$beta <- min(dim(view)) / max(dim(view))
  factor$long_side <- max(dim(view))
  factor$tau <- median(factor$d) / sqrt(reference_mp_quantile(0.5, factor$beta))
  factor
}

# With x = 1 + beta - 2 sqrt(beta) cos(t), the Marchenko-Pastur density is smooth on (0, pi).
reference_mp_quantile <- function(probabilities, beta) {
  position <- function(t) (1 - sqrt(beta))^2 + 4 * sqrt(beta) * sin(t / 2)^2
  mass <- function(to) {
    integrate(function(t) 2 / pi * sin(t)^2 / position(t), 0, to, rel.tol = 1e-10)$value
  }
  vapply(probabilities, function(probability) {
    miss <- function(t) mass(t) - probability
    position(uniroot(miss, c(0, pi), f.lower = -probability, tol = 1e-12)$root)
  }, numeric(1))
}

# Marginal ranks ----

reference_screenot <- function(d, beta, edge) {
  k <- min(edge, (length(d) - 2) %/% 2)
  i <- seq_len(k)
  z <- d
  z[i] <- d[k + 1] + (1 - ((i - 1) / k)^(2 / 3)) / (2^(2 / 3) - 1) * (d[k + 1] - d[2 * k + 1])
  miss <- function(y) {
    phi <- mean(y / (y^2 - z^2))
    phi_slope <- -mean((y^2 + z^2) / (y^2 - z^2)^2)
    other <- beta * phi + (1 - beta) / y
    other_slope <- beta * phi_slope - (1 - beta) / y^2
    y * (phi_slope / phi + other_slope / other) + 4
  }
  sum(d > uniroot(miss, max(z) * c(1 + 1e-9, 10), tol = max(z) * 1e-12)$root)
}

reference_rules <- function(factor) {
  d <- factor$d
  beta <- factor$beta
  edge <- sum(d > factor$tau * (1 + sqrt(beta)))
  rest <- d[seq_along(d) > edge]^2
  spread <- mean(rest^2) / mean(rest)^2 - 1
  whiteness <- ((factor$long_side - edge) * spread - length(rest) - 1) / 2
  screenot <- reference_screenot(d, beta, edge)
  list(
    auto = if (whiteness <= 7) edge else screenot,
    gavish_donoho = sum(d > (0.56 * beta^3 - 0.95 * beta^2 + 1.82 * beta + 1.43) * median(d)),
    edge = edge, screenot = screenot, whiteness = whiteness, tau = factor$tau
  )
}

# The bounds ----

reference_noise_bound <- function(q1, q2) {
  ifelse(q1 + q2 >= 1, 1, sqrt(q1 * (1 - q2)) + sqrt(q2 * (1 - q1)))
}

haar_frame <- function(rows, columns) {
  decomposition <- qr(matrix(rnorm(rows * columns), rows, columns))
  qr.Q(decomposition) * rep(sign(diag(qr.R(decomposition))), each = rows)
}

leading <- function(basis, rank) basis[, seq_len(rank), drop = FALSE]

reference_model <- function(factor, rank) {
  top <- seq_len(rank)
  beta <- factor$beta
  y <- factor$d[top] / factor$tau
  shrunk <- factor$tau * sqrt(pmax((y^2 - beta - 1)^2 - 4 * beta, 0)) / y
  e <- factor$d
  e[top] <- factor$tau * sqrt(reference_mp_quantile(1 - (top - 0.5) / rank, beta))
  list(signal = ifelse(y > 1 + sqrt(beta), shrunk, 0), noise = factor$u %*% (e * t(factor$v)))
}

reference_epsilons <- function(true1, true2, found1, found2) {
  found <- crossprod(found1, found2)
  true <- crossprod(true1, true2)
  # The difference of the two products of projections acts only between these thin spans.
  left <- svd(cbind(true1, found1))$u
  right <- svd(cbind(true2, found2))$u
  between <- function(a, middle, b) crossprod(left, a) %*% middle %*% crossprod(b, right)
  c(
    epsilon1 = norm(crossprod(true1, found1) %*% found %*% crossprod(found2, true2) - true, "2"),
    epsilon2 = norm(between(found1, found, found2) - between(true1, true, true2), "2")
  )
}

# A matrix of draws for each pair of views, with a row for each replicate.
reference_bootstrap <- function(factors, ranks, n_boot, aligned = TRUE) {
  models <- Map(reference_model, factors, ranks)
  bases <- Map(function(factor, rank) leading(factor$u, rank), factors, ranks)
  span <- svd(do.call(cbind, bases))$u
  pairs <- utils::combn(length(factors), 2, simplify = FALSE)
  draws <- lapply(seq_len(n_boot), function(replicate) {
    image <- haar_frame(nrow(span), ncol(span))
    true <- lapply(bases, function(basis) {
      if (aligned) image %*% crossprod(span, basis) else haar_frame(nrow(basis), ncol(basis))
    })
    found <- Map(function(basis, model) {
      loadings <- haar_frame(ncol(model$noise), ncol(basis))
      svd(basis %*% (model$signal * t(loadings)) + model$noise, nu = ncol(basis), nv = 0)$u
    }, true, models)
    lapply(pairs, function(pair) do.call(reference_epsilons, unname(c(true[pair], found[pair]))))
  })
  lapply(seq_along(pairs), function(pair) do.call(rbind, lapply(draws, `[[`, pair)))
}

# The split ----

all_orders <- function(items) {
  if (length(items) == 1) return(list(items))
  starting_with <- function(i) lapply(all_orders(items[-i]), function(rest) c(items[i], rest))
  do.call(c, lapply(seq_along(items), starting_with))
}

# The eigenpairs of the mean product of projections, over every order of the views.
reference_mean_product <- function(bases) {
  span <- svd(do.call(cbind, bases))$u
  projections <- lapply(bases, function(basis) tcrossprod(crossprod(span, basis)))
  products <- lapply(all_orders(projections), Reduce, f = `%*%`)
  decomposition <- eigen(Reduce(`+`, products) / length(products), symmetric = TRUE)
  list(values = decomposition$values, vectors = span %*% decomposition$vectors)
}

reference_individual <- function(view, basis, joint) {
  rank <- ncol(basis) - ncol(joint)
  individual <- leading(svd(basis - joint %*% crossprod(joint, basis))$u, rank)
  if (rank == 0) individual else individual %*% svd(crossprod(individual, view), nv = 0)$u
}

# The whole method, for marginal ranks of 1 or more. A given joint rank needs no bootstrap.
reference_decompose <- function(views, ranks = "auto", joint_rank = NULL,
                                center = TRUE, scale = FALSE, n_boot = 100) {
  prepared <- Map(reference_prepare, views, center, scale)
  factors <- lapply(prepared, reference_factor, center)
  if (is.character(ranks)) ranks <- vapply(factors, function(f) reference_rules(f)[[ranks]], 0)
  bases <- Map(function(factor, rank) leading(factor$sample_basis, rank), factors, ranks)
  pairs <- utils::combn(length(views), 2, simplify = FALSE)
  cosines <- lapply(pairs, function(pair) svd(crossprod(bases[[pair[1]]], bases[[pair[2]]]))$d)
  q <- vapply(bases, ncol, 0, USE.NAMES = FALSE) / (nrow(views[[1]]) - center)
  noise_bound <- vapply(pairs, function(pair) reference_noise_bound(q[pair[1]], q[pair[2]]), 0)
  product <- reference_mean_product(bases)

  draws <- NULL
  if (is.null(joint_rank)) {
    draws <- reference_bootstrap(factors, ranks, n_boot)
    threshold <- pmax(noise_bound, 1 - vapply(draws, function(x) mean(x[, "epsilon1"]), 0))
    joint_rank <- min(mapply(function(x, cut) sum(x > cut), cosines, threshold))
    if (length(views) > 2) {
      joint_rank <- min(joint_rank, sum(product$values > min(threshold)^length(views) / 2))
    }
  }
  joint <- leading(product$vectors, joint_rank)
  list(
    prepared = prepared, ranks = ranks, cosines = cosines, noise_bound = noise_bound, draws = draws,
    joint = joint, individual = Map(reference_individual, prepared, bases, list(joint))
  )
}
