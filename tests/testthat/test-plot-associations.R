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

test_that("only significant cells are shaded, however large the others' R squared", {
  fit <- named_fit()
  score <- unname(ppd_scores(fit)[, 1])
  metadata <- data.frame(all = score, few = c(score[1:3] + c(0, 0.02, 0), rep(NA, 37)))
  found <- suppressMessages(ppd_associate(fit, metadata))
  significant <- found$p_adjusted < 0.05
  expect_gt(max(found$r_squared[!significant]), 0.8)
  expect_equal(sum(drawn(autoplot(found), "GeomTile")$fill != "white"), sum(significant))
  expect_setequal(drawn(autoplot(found[!significant, ]), "GeomTile")$fill, "white")

  found[1, c("r_squared", "p_adjusted")] <- NA
  expect_equal(sum(drawn(autoplot(found), "GeomText")$label == "n/a"), 1)
})
