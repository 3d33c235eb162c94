simulate_four <- function(partial_ranks, ...) {
  ppd_simulate(30, rep(20, 4), 1, 2, partial_ranks = partial_ranks, seed = 1, ...)
}
smallest_angle <- function(a, b) acos(min(1, svd(crossprod(a, b))$d[1])) * 180 / pi

test_that("a noiseless view spans its own parts, and no others", {
  for (angle in list(90, 30, "random")) {
    ranks <- c("Y3+Y1" = 2, "Y1+Y2+Y4" = 1, "Y2+Y3" = 0)
    sim <- simulate_four(ranks, snr = Inf, angle = angle, partial_angle = 50)
    expect_equal(vapply(sim$partial, ncol, 0), c("Y1+Y3" = 2, "Y1+Y2+Y4" = 1))
    for (view in names(sim$views)) {
      partial <- do.call(cbind, sim$partial[grepl(view, names(sim$partial))])
      parts <- cbind(sim$joint, partial, sim$individual[[view]])
      expect_equal(qr(sim$views[[view]])$rank, ncol(parts))
      expect_within(qr.resid(qr(parts), sim$views[[view]]), 0 * sim$views[[view]], 1e-10)
      expect_equal(smallest_angle(partial, cbind(sim$joint, sim$individual[[view]])), 90)
    }
  }
})

test_that("subsets meet at the angle, unless one holds the other", {
  ranks <- c("Y1+Y2" = 2, "Y1+Y2+Y3" = 1, "Y3+Y4" = 2)
  for (angle in c(90, 55)) {
    partial <- simulate_four(ranks, partial_angle = angle)$partial
    for (basis in partial) expect_equal(crossprod(basis), diag(ncol(basis)))
    expect_equal(smallest_angle(partial[[1]], partial[[2]]), 90)
    expect_equal(smallest_angle(partial[[1]], partial[[3]]), angle)
    expect_equal(smallest_angle(partial[[2]], partial[[3]]), angle)
  }
  expect_ppd_error(simulate_four(ranks, partial_angle = 40), "argument", "Raise `partial_angle`")
})

test_that("subsets of rank 0 change no draw", {
  expect_identical(simulate_four(c("Y1+Y2" = 0))$views, simulate_four(NULL)$views)
  expect_null(simulate_four(NULL)$partial)
})

test_that("subsets that cannot be planted are refused", {
  for (name in c("", "Y1", "Y1+Y1", "Y1+Y2+", "Y1+{Y9}", "Y1+Y2+Y3+Y4", NA)) {
    expect_ppd_error(simulate_four(stats::setNames(1, name)), "views", "`partial_ranks`")
  }
  expect_ppd_error(simulate_four(c("Y1+Y2" = 1, "Y2+Y1" = 1)), "views", "repeated")
  expect_ppd_error(simulate_four(c("Y1+Y2" = 0.5)), "rank", "whole")
  expect_ppd_error(simulate_four(c("Y1+Y2" = 22)), "rank", "need 31")
  expect_ppd_error(simulate_four(c("Y1+Y2" = 18)), "rank", "needs 21")
  expect_ppd_error(simulate_four(c("Y1+Y2" = 1), partial_angle = 60), "argument", "two subsets")
  expect_ppd_error(simulate_four(NULL, partial_angle = 0), "argument", "`partial_angle`")
})

test_that("the advice names `partial_ranks` where they take up room", {
  for (rank in c(22, 18)) {
    expect_ppd_error(simulate_four(c("Y1+Y2" = rank)), "rank", "`partial_ranks`")
  }
  expect_ppd_error(ppd_simulate(5), "rank", "`joint_rank` or `individual_ranks`")
})
