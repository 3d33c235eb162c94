test_that("the heat map has a cell for each test, and marks the significant ones", {
  fit <- named_fit()
  metadata <- data.frame(ppd_scores(fit)[, 1], sqrt(1:40))
  names(metadata) <- c("{first} %s", "second")
  found <- ppd_associate(fit, metadata)
  plot <- autoplot(found)
  expect_equal(nrow(unique(drawn(plot, "GeomTile")[c("PANEL", "x", "y")])), nrow(found))
  labels <- paste0(sprintf("%.2f", found$r_squared), ifelse(found$p_adjusted < 0.05, "*", ""))
  expect_equal(sort(drawn(plot, "GeomText")$label), sort(labels))
  expect_true(all(c(names(metadata), "Joint", "Individual: b", "1.00*") %in% drawn_text(plot)))

  expect_equal(nrow(drawn(autoplot(found[found$part == "joint", ]), "GeomTile")), 4)
  expect_match(drawn_text(autoplot(found[0, ])), "no associations")
  expect_ppd_error(autoplot(found[1:3]), "argument", "columns")
  withr::local_pdf(NULL)
  expect_s3_class(expect_invisible(plot(found)), "ggplot")
})

test_that("a partial part has its own panel", {
  data <- partly_shared_views()
  fit <- named_fit(views = data$views, sharing = "partial")
  found <- suppressMessages(ppd_associate(fit, data$partial))
  expect_true("Partial: a+b" %in% drawn_text(autoplot(found)))
})
