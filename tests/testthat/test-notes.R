advice <- "use `sharing = \"partial\"`"

test_that("partial sharing is suggested when the pairs disagree, and only then", {
  views <- nested_sim()$views
  expect_match(printed_text(plotted_fit(views)), advice, fixed = TRUE)
  agreed <- planted(p = c(30, 25, 20))$views
  for (fit in list(partial_fit(views), plotted_fit(agreed), plotted_fit(agreed, joint_rank = 0))) {
    expect_false(grepl(advice, printed_text(fit), fixed = TRUE))
  }
  nine <- ppd_simulate(60, rep(20, 9), 1, 1, 4, partial_ranks = c("Y1+Y2" = 1), seed = 1)$views
  expect_match(printed_text(plotted_fit(nine)), "on up to 8 views")
  expect_match(printed_text(ppd_decompose(breast_views(), seed = 1)), advice, fixed = TRUE)
})

test_that("the warning about pairs with nothing in common suggests it too", {
  ranks <- c("Y1+Y2" = 1, "Y1+Y3" = 1, "Y2+Y3" = 1)
  views <- ppd_simulate(60, rep(30, 3), 0, 1, partial_ranks = ranks, seed = 1)$views
  warning <- expect_warning(fit <- plotted_fit(views), class = "ppd_warning_not_common")
  expect_match(gsub("\\s+", " ", conditionMessage(warning)), advice, fixed = TRUE)
  expect_match(printed_text(fit), advice, fixed = TRUE)
})

test_that("a pooled fit does not credit the threshold or a rank rule", {
  fit <- ppd_decompose(mice_views(), ranks = c(NA, 4), method = "pooled", n_boot = 1, seed = 1)
  text <- printed_text(fit)
  for (words in c("by the pooled method", "auto: pooled", "given", "only for comparison")) {
    expect_match(text, words)
  }
  expect_false(grepl("screenot|edge|One replicate", text))
  expect_mentions(autoplot(fit), "only for comparison")
  expect_mentions(autoplot(fit, "bootstrap"), "does not use them")
  overlapping <- autoplot(plotted_mice(ranks = 12, method = "pooled"))
  expect_shows(overlapping, "Overlap")
  expect_false(any(grepl("too low or too high", drawn_text(overlapping))))
})

test_that("components that only pooling shows are counted", {
  fit <- plotted_mice(method = "pooled")
  expect_false(grepl("Seen only", printed_text(fit)))
  fit$joint$faint <- 1L
  expect_match(printed_text(fit), "Seen only when the views are pooled.*1 shared component")
})

test_that("a close call beyond the joint rank's reach is laid to the partial ranks", {
  fit <- partial_fit()
  fit$bounds$epsilon1[1] <- 1 - fit$spectrum$cosine[3]
  expect_match(close_call_note(fit), "partial ranks are uncertain")
  fit$bounds$epsilon1[1] <- 1 - fit$spectrum$cosine[1]
  expect_match(close_call_note(fit), "joint rank is uncertain")
})
