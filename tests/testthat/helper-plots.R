# The data of a plot's `nth` layer with this geom, as ggplot2 has computed it.
drawn <- function(plot, geom, nth = 1) {
  withr::local_pdf(NULL)
  layers <- which(vapply(plot$layers, function(layer) inherits(layer$geom, geom), logical(1)))
  ggplot2::layer_data(plot, layers[[nth]])
}

# Draws a plot on pdf(), which has the fewest letters, and gives all its text. Plotmath comes back
# as code. Any warning or message on the way is a failure.
drawn_text <- function(plot) {
  withr::local_pdf(NULL)
  table <- testthat::expect_silent(ggplot2::ggplotGrob(plot))
  testthat::expect_silent(grid::grid.draw(table))
  text_of <- function(grob) {
    if (inherits(grob, "text")) {
      return(as.character(if (is.call(grob$label)) as.expression(grob$label) else grob$label))
    }
    unlist(lapply(c(grob$grobs, grob$children), text_of), use.names = FALSE)
  }
  gsub("\n", " ", text_of(table))
}

expect_shows <- function(plot, text) {
  testthat::expect_equal(setdiff(text, drawn_text(plot)), character())
}

expect_mentions <- function(plot, text) {
  testthat::expect_match(drawn_text(plot), text, fixed = TRUE, all = FALSE)
}

plotted_mice <- function(...) {
  ppd_decompose(ppd::nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1, ...)
}

plotted_fit <- function(views = planted()$views, ...) {
  ppd_decompose(views, n_boot = 10, seed = 1, ...)
}

plot_types <- c("spectrum", "scree", "bootstrap", "variance", "scores", "loadings")
