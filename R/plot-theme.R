# The colours and the theme that all plots share.

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
plot_colours <- c(
  blue = "#0072B2", orange = "#E69F00", green = "#009E73", purple = "#CC79A7", sky = "#56B4E9",
  vermilion = "#D55E00", black = "#000000", yellow = "#F0E442"
)

plot_greys <- c(dark = "grey20", middle = "grey55", light = "grey85")

# A colour mixed with white. Unlike transparency, it draws on every device.
tint <- function(colour, strength) {
  grDevices::rgb(255 - strength * t(255 - grDevices::col2rgb(colour)), maxColorValue = 255)
}

group_colours <- function(count) {
  if (count > length(plot_colours)) {
    return(grDevices::hcl.colors(count, "viridis"))
  }
  unname(plot_colours[seq_len(count)])
}

# A part has the same colour in every plot. Any other takes the next one that is free.
part_colours <- function(parts) {
  fixed <- c(
    joint = plot_colours[["blue"]], individual = plot_colours[["orange"]],
    residual = plot_greys[["light"]]
  )
  others <- setdiff(parts, names(fixed))
  c(fixed, rlang::set_names(setdiff(plot_colours, fixed)[seq_along(others)], others))[parts]
}

# Black or white, whichever reads better on each fill.
ink_on <- function(fill) {
  luma <- colSums(grDevices::col2rgb(fill) * c(0.299, 0.587, 0.114)) / 255
  ifelse(luma > 0.5, "black", "white")
}

# `...` are further settings for ggplot2::theme().
plot_theme <- function(...) {
  ggplot2::theme_bw(base_size = 11) +
    ggplot2::theme(
      panel.grid = ggplot2::element_blank(),
      panel.border = ggplot2::element_rect(colour = plot_greys[["middle"]], fill = NA),
      strip.background = ggplot2::element_blank(),
      strip.clip = "off",
      strip.text.y = ggplot2::element_text(angle = 0, hjust = 0),
      legend.position = "bottom",
      legend.box = "vertical",
      legend.margin = ggplot2::margin(),
      # A label sits nearer to its own key than to the next.
      legend.text = ggplot2::element_text(margin = ggplot2::margin(l = 3, r = 6)),
      legend.spacing.x = ggplot2::unit(2, "pt"),
      legend.spacing.y = ggplot2::unit(5, "pt"),
      legend.key.height = ggplot2::unit(12, "pt"),
      plot.title.position = "plot",
      plot.caption.position = "plot",
      plot.subtitle = ggplot2::element_text(size = ggplot2::rel(0.8)),
      plot.caption = ggplot2::element_text(hjust = 0, colour = plot_greys[["dark"]])
    ) +
    ggplot2::theme(...)
}

# Axis breaks for counts and ranks.
whole_breaks <- function(limits, n = 5) {
  breaks <- pretty(limits, n)
  round(breaks[abs(breaks - round(breaks)) < 1e-8])
}

# Stands in for a plot that has nothing to show.
empty_plot <- function(text) {
  ggplot2::ggplot() +
    ggplot2::annotate("text", x = 0, y = 0, label = text, colour = plot_greys[["dark"]]) +
    ggplot2::theme_void() +
    ggplot2::theme(plot.background = ggplot2::element_rect(fill = "white", colour = NA))
}
