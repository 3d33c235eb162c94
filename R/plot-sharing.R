# Which views share what, as an UpSet plot: a bar for each part's rank, over dots for its views.

plot_sharing <- function(fit, view = NULL, call) {
  chosen <- select_views(view, fit, call)
  parts <- Filter(function(part) any(chosen %in% part_views(part)), all_parts(fit))
  rows <- lapply(unname(parts), function(part) match(part_views(part), names(fit$views)))
  count <- length(fit$views)
  bars <- data.frame(
    x = seq_along(parts), part = factor(names(parts), unique(names(parts))),
    rank = unname(vapply(parts, function(part) ncol(part$scores), integer(1))),
    first = -vapply(rows, min, integer(1)), last = -vapply(rows, max, integer(1))
  )
  # One unit of height is a row of dots, and the bars take about as much room as all the rows.
  room <- max(4, 0.75 * count)
  bars$height <- room * bars$rank / max(1, bars$rank)
  grid <- expand.grid(x = bars$x, y = -seq_len(count))
  dots <- data.frame(x = rep(bars$x, lengths(rows)), y = -unlist(rows))
  size <- min(4, 60 / max(count * 1.5, nrow(bars)))
  fills <- part_colours(levels(bars$part))
  ink <- plot_greys[["dark"]]
  breaks <- c(room / 2, -seq_len(count))

  ggplot2::ggplot(bars, ggplot2::aes(.data$x)) +
    ggplot2::geom_col(
      ggplot2::aes(y = .data$height, fill = .data$part),
      width = 0.65, orientation = "x"
    ) +
    ggplot2::geom_hline(yintercept = 0, colour = plot_greys[["middle"]], linewidth = 0.3) +
    ggplot2::geom_text(
      ggplot2::aes(y = .data$height, label = .data$rank),
      vjust = -0.5, size = 3.2
    ) +
    ggplot2::geom_point(ggplot2::aes(y = .data$y), grid, colour = "grey90", size = size) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$last, ymax = .data$first),
      colour = ink, linewidth = size / 5
    ) +
    ggplot2::geom_point(ggplot2::aes(y = .data$y), dots, colour = ink, size = size) +
    ggplot2::scale_fill_manual(NULL, values = fills, labels = sentence_case) +
    ggplot2::scale_x_continuous(NULL, breaks = NULL) +
    ggplot2::scale_y_continuous(
      NULL,
      breaks = breaks, limits = c(-count - 0.2, 1.12 * room),
      labels = label_with(rlang::set_names(c("Rank", view_labels(fit, 30)), breaks))
    ) +
    ggplot2::labs(title = "Which views share what", caption = plot_note(sharing_caption(fit))) +
    plot_theme(panel.border = ggplot2::element_blank(), axis.ticks = ggplot2::element_blank())
}

sharing_caption <- function(fit) {
  c(
    "Each column is a part, and its dark dots are the views that have it.",
    if (is_partial(fit)) {
      "Subsets of rank 0 are left out."
    } else if (length(fit$views) > 2) {
      "This fit did not look for parts that only some views share."
    }
  )
}
