test_that("the printout and the plot show the ranks and every component", {
  result <- ppd_stability(named_fit(), 4, seed = 1)
  text <- printed_text(result)
  expect_match(text, "4 subsamples, each with 32 of 40 samples")
  expect_match(text, "2 4 100.0% the fit's", fixed = TRUE)
  expect_match(text, sprintf("Individual: b 1 %.2f", result$components$cosine[5]), fixed = TRUE)

  plot <- autoplot(result)
  expect_equal(drawn(plot, "GeomSegment")$xend, 1)
  expect_equal(drawn(plot, "GeomPoint")$x, result$components$cosine)
  expect_equal(as.numeric(drawn(plot, "GeomPoint")$y), 5:1)
  expect_equal(drawn(plot, "GeomPoint", 2)$x, result$components$best_match)
  expect_true(all(c("Joint rank 2 (fit)", "Individual: a 2") %in% drawn_text(plot)))
  expect_ppd_error(autoplot(result, type = "ranks"), "argument")
  withr::local_pdf(NULL)
  expect_s3_class(expect_invisible(plot(result)), "ggplot")
})

test_that("a fixed joint rank is not passed off as stable", {
  result <- ppd_stability(named_fit(joint_rank = 1), 2, seed = 1)
  expect_match(printed_text(result), "fixed")
  expect_match(drawn_text(autoplot(result)), "was fixed", all = FALSE)
})

test_that("a fit with no components, or with partial ones, prints and plots", {
  none <- ppd_stability(empty_fit(), 2, seed = 1)
  expect_match(printed_text(none), "no components")
  expect_true("Joint rank 0 (fit)" %in% drawn_text(autoplot(none)))
  fit <- named_fit(views = partly_shared_views()$views, sharing = "partial")
  expect_true("Partial: a+b 1" %in% drawn_text(autoplot(ppd_stability(fit, 2, seed = 1))))
})

test_that("each subset's ranks are shown, also where only refits have it", {
  fit <- named_fit(views = partly_shared_views()$views, sharing = "partial")
  result <- ppd_stability(fit, 2, seed = 1)
  own <- all_ranks(fit)
  more <- rbind(own, data.frame(part = "partial", view = NA, subset = "b+c", rank = 1L))
  result$ranks <- rank_counts(own, list(own, more, more, more), 4)
  expect_match(printed_text(result), "b+c 0 1 25.0% the fit's 1 3 75.0%", fixed = TRUE)
  plot <- autoplot(result)
  expect_equal(drawn(plot, "GeomSegment")$xend, c(1, 1, 0.25, 0.75))
  expect_shows(plot, c("a+b rank 1 (fit)", "b+c rank 0 (fit)", "b+c rank 1"))

  result$ranks <- result$ranks[result$ranks$part != "partial", ]
  expect_match(printed_text(result), "Neither the fit nor any refit")
  expect_equal(drawn(autoplot(result), "GeomSegment")$xend, 1)
})
