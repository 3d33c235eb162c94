#' @rdname ppd_rank_grid
#' @param object,x The result of `ppd_rank_grid()`, or some of its rows.
#' @param ... Must be empty.
#' @export
autoplot.ppd_rank_grid <- function(object, ...) {
  check_dots_empty(...)
  columns <- names(object)[startsWith(names(object), grid_prefix)]
  if (length(columns) < 2 || !all(c("joint_rank", "overlap") %in% names(object))) {
    abort_argument("object", "a rank grid with all of its columns", object, current_env())
  }
  if (nrow(object) == 0) {
    return(empty_plot("The grid has no rows."))
  }
  ranks <- unname(as.list(object)[columns])
  cells <- data.frame(joint_rank = object$joint_rank, overlap = object$overlap)
  varies <- lengths(lapply(ranks, unique)) > 1
  views <- plot_names(substring(columns, nchar(grid_prefix) + 1), 20)
  if (sum(varies) > 4) grid_table(cells, ranks, views) else grid_map(cells, ranks, views, varies)
}

#' @rdname ppd_rank_grid
#' @export
plot.ppd_rank_grid <- function(x, ...) {
  show_plot(autoplot(x, ...))
}

grid_map <- function(cells, ranks, views, varies) {
  shown <- sort(order(!varies)[seq_len(max(2, sum(varies)))])
  roles <- c("x", "y", "across", "down")[seq_along(shown)]
  cells[roles] <- lapply(ranks[shown], factor)
  strips <- character()
  for (k in seq_along(shown)[-(1:2)]) {
    tried <- levels(cells[[roles[k]]])
    keys <- paste(roles[k], tried)
    levels(cells[[roles[k]]]) <- keys
    strips[keys] <- join_labels(paste0(views[shown[k]], ":"), paste("rank", tried), 18)
  }
  titles <- lapply(paste("Marginal rank of", views[shown[1:2]]), greek_as_symbols)
  fixed <- paste0(views, " = ", vapply(ranks, `[`, numeric(1), 1))[-shown]

  grid_tiles(cells) +
    switch(length(shown) - 1,
      NULL,
      ggplot2::facet_wrap("across", labeller = strip_with(strips)),
      ggplot2::facet_grid(down ~ across, labeller = strip_with(strips))
    ) +
    ggplot2::labs(
      x = titles[[1]], y = titles[[2]],
      subtitle = if (length(fixed) > 0) greek_as_symbols(paste("Fixed ranks:", first_few(fixed)))
    )
}

# A row for each combination: its marginal ranks, and then its joint rank.
grid_table <- function(cells, ranks, views) {
  columns <- seq_len(length(views) + 1)
  cells$x <- factor(max(columns), columns)
  cells$y <- factor(seq_len(nrow(cells)), rev(seq_len(nrow(cells))))
  marginal <- data.frame(
    x = factor(rep(seq_along(views), each = nrow(cells)), columns),
    y = cells$y, rank = unlist(ranks),
    face = ifelse(unlist(lapply(ranks, function(rank) rank == rank[1])), "plain", "bold")
  )
  marginal$ink <- ifelse(marginal$face == "bold", "black", plot_greys[["middle"]])
  grid_tiles(cells) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$rank, fontface = .data$face, colour = .data$ink), marginal,
      size = 3
    ) +
    ggplot2::scale_x_discrete(
      limits = as.character(columns),
      labels = label_with(rlang::set_names(c(views, "Joint rank"), columns))
    ) +
    ggplot2::labs(x = "Marginal ranks, in bold where they differ from row 1", y = "Combination") +
    ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 30, hjust = 1))
}

grid_tiles <- function(cells) {
  ramp <- c(tint(plot_colours[["sky"]], 0.1), plot_colours[["sky"]], "#08306B")
  most <- max(1, cells$joint_rank)
  fills <- grDevices::rgb(grDevices::colorRamp(ramp)(cells$joint_rank / most), maxColorValue = 255)
  cells$ink <- ink_on(fills)
  cells$label <- paste0(cells$joint_rank, ifelse(cells$overlap, "*", ""))
  outlines <- if (any(cells$overlap)) {
    list(
      ggplot2::geom_tile(
        data = cells[cells$overlap, ],
        fill = NA, colour = plot_colours[["vermilion"]], linewidth = 0.6,
        width = 0.88, height = 0.88
      ),
      ggplot2::labs(caption = "* The bands overlap, so the joint rank may be too low or too high.")
    )
  }

  ggplot2::ggplot(cells, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$joint_rank), colour = "white", linewidth = 0.5) +
    outlines +
    ggplot2::geom_text(ggplot2::aes(label = .data$label, colour = .data$ink), size = 3.2) +
    ggplot2::scale_colour_identity() +
    ggplot2::scale_fill_gradientn(
      "Joint rank",
      colours = ramp, limits = c(0, most), breaks = whole_breaks
    ) +
    plot_theme(
      legend.position = "right", panel.border = ggplot2::element_blank(),
      axis.ticks = ggplot2::element_blank(),
      legend.title = ggplot2::element_text(margin = ggplot2::margin(b = 7))
    )
}
