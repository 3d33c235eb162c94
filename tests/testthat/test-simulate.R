degrees_between <- function(a, b) acos(pmin(svd(crossprod(a, b))$d, 1)) * 180 / pi

test_that("the defaults are the two-view design, and extend to the three-view one", {
  sim <- ppd_simulate(seed = 1)
  expect_identical(lapply(sim$views, dim), list(Y1 = c(50L, 80L), Y2 = c(50L, 100L)))
  expect_identical(dim(sim$joint), c(50L, 4L))
  expect_identical(sapply(sim$individual, ncol), c(Y1 = 5L, Y2 = 4L))
  expect_equal(crossprod(do.call(cbind, c(list(sim$joint), sim$individual))), diag(13))
  expect_ranks(ppd_decompose(sim$views, ranks = "gavish_donoho", seed = 1), c(9, 8), 4)
  expect_identical(
    ppd_simulate(35, c(40, 45, 50), 3, seed = 1),
    ppd_simulate(35, c(40, 45, 50), 3, c(5, 4, 4), signal = c(10, 12, 15), seed = 1)
  )
})

test_that("noiseless views hold their parts, with singular values from s to 2s", {
  for (angle in list(90, 20, "random")) {
    sim <- ppd_simulate(30, c(a = 12, b = 50, c = 9), 2, c(4, 0, 6), Inf, angle,
      signal = c(c = 100, a = 1, b = 10), seed = 2
    )
    expect_parts(ppd_decompose(sim$views, center = FALSE, ranks = c(6, 2, 8), seed = 1), sim)
    for (view in 1:3) {
      basis <- cbind(sim$joint, sim$individual[[view]])
      expect_equal(crossprod(basis), diag(ncol(basis)))
      sizes <- svd(crossprod(sim$joint, sim$views[[view]]))$d / 10^(view - 1)
      expect_true(all(sizes > 1 & sizes < 2))
    }
  }
})

test_that("each view has its own axes in the joint subspace", {
  sim <- ppd_simulate(individual_ranks = 0, snr = Inf, seed = 1)
  axes <- lapply(sim$views, function(view) svd(view, nu = 4)$u)
  expect_same_subspace(axes$Y1, axes$Y2)
  expect_lt(min(apply(abs(crossprod(axes$Y1, axes$Y2)), 1, max)), 0.99)
})

test_that("half of the smaller individual rank is turned, the first to the angle", {
  sim <- ppd_simulate(60, rep(30, 4), 2, c(7, 9, 4, 1), angle = 25, seed = 3)
  angles <- lapply(sim$individual[-1], degrees_between, sim$individual[[1]])
  expect_equal(unname(sapply(angles, min)), c(25, 25, 90))
  expect_equal(unname(sapply(angles, function(x) sum(x < 90 - 1e-6))), c(3, 2, 0))
})

test_that("random individual bases align as chance would have it", {
  withr::local_seed(1)
  overlaps <- replicate(200, {
    sim <- ppd_simulate(14, c(10, 10), 4, c(3, 2), angle = "random")
    sum(crossprod(sim$individual$Y1, sim$individual$Y2)^2)
  })
  expect_lt(abs(mean(overlaps) - 3 * 2 / (14 - 4)), 4 * sd(overlaps) / sqrt(200))
})

test_that("each view's noise follows its own SNR", {
  noisy <- ppd_simulate(100, c(400, 225), snr = c(2, 0.5), seed = 4)
  clean <- ppd_simulate(100, c(400, 225), snr = Inf, seed = 4)
  expected <- c(Y1 = 10 / (2 * 30), Y2 = 12 / (0.5 * 25))
  expect_equal(noisy$noise_sd, expected)
  expect_equal(sapply(Map(`-`, noisy$views, clean$views), sd), expected, tolerance = 0.02)
})

test_that("parts may be empty", {
  for (angle in list(30, "random")) {
    sim <- ppd_simulate(joint_rank = 0, individual_ranks = 0, angle = angle, seed = 1)
    expect_identical(dim(sim$joint), c(50L, 0L))
    expect_identical(dim(sim$individual$Y2), c(50L, 0L))
    expect_equal(sapply(sim$views, sd), sim$noise_sd, tolerance = 0.05)
  }
  sim <- ppd_simulate(individual_ranks = c(0, 1), angle = "random", seed = 1)
  expect_identical(lapply(sim$individual, dim), list(Y1 = c(50L, 0L), Y2 = c(50L, 1L)))
})

test_that("a seed repeats the draw and leaves R's generator as it was", {
  withr::local_seed(5)
  before <- .Random.seed
  expect_identical(ppd_simulate(seed = 2^53), ppd_simulate(seed = 2^53))
  expect_false(identical(ppd_simulate(seed = 1), ppd_simulate(seed = -1)))
  expect_identical(.Random.seed, before)
  expect_identical(ppd_simulate(), ppd_simulate(seed = 5))
  expect_false(identical(.Random.seed, before))

  rm(".Random.seed", envir = globalenv())
  ppd_simulate(seed = 1)
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("a design that cannot be drawn is refused", {
  expect_ppd_error(ppd_simulate(n = 12), "rank", "need 13")
  expect_ppd_error(ppd_simulate(12, rep(20, 3), angle = "random"), "rank", "need 13")
  expect_ppd_error(ppd_simulate(p = c(a = 80, "{b}" = 7)), "rank", "{b}", "needs 8")
  expect_ppd_error(ppd_simulate(individual_ranks = 1:3), "rank", "individual_ranks")
  expect_ppd_error(ppd_simulate(individual_ranks = 1.5), "rank", "individual_ranks")
  expect_ppd_error(ppd_simulate(joint_rank = -1), "rank", "joint_rank")
  expect_ppd_error(ppd_simulate(p = c(a = 20, a = 20)), "views")
  bad <- list(
    n = 0, p = 80, p = c(20, NA), snr = 0, snr = NA, snr = c(rna = 1), signal = Inf, angle = 0,
    angle = 91, angle = c(30, 40), angle = NA_real_, angle = "any", seed = 0.5, sead = 1
  )
  for (i in seq_along(bad)) {
    expect_ppd_error(do.call(ppd_simulate, bad[i]), "argument", paste0("`", names(bad)[i], "`"))
  }
})

test_that("an angle that no individual part can take is refused", {
  for (ranks in list(1, c(1, 4), c(4, 1))) {
    expect_ppd_error(ppd_simulate(individual_ranks = ranks, angle = 30), "rank", "stay at 90")
    expect_silent(ppd_simulate(individual_ranks = ranks, seed = 1))
  }
})
