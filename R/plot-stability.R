# The printout and the plot of a `ppd_stability`.

max_stability_rows <- 20

#' @export
print.ppd_stability <- function(x, ...) {
  joint <- x$ranks[x$ranks$part == "joint", ]
  parts <- x$components
  digits <- function(values) sprintf("%.2f", values)
  writeLines(c(
    paste("<ppd_stability>", describe_subsamples(x)),
    if (nrow(x$failed) > 0) wrap(paste(nrow(x$failed), "failed.", x$failed$reason[1])),
    "",
    if (x$settings$fixed_joint_rank) "Joint rank (fixed, so it cannot vary)" else "Joint rank",
    format_table(list(
      rank = joint$rank, subsamples = joint$count, share = percent(joint$proportion),
      " " = ifelse(joint$in_fit, "the fit's", "")
    )),
    "",
    if (nrow(parts) == 0) {
      "The fit has no components."
    } else {
      c("Cosine of each component with the refits", format_table(list(
        part = identity_labels(parts)$label, component = parts$component,
        median = digits(parts$cosine), "10th percentile" = digits(parts$cosine_low),
        "best match" = digits(parts$best_match)
      ), most = max_stability_rows))
    }
  ))
  invisible(x)
}

describe_subsamples <- function(x) {
  how <- x$settings
  whole <- counted(how$of, if (how$grouped) "group" else "sample")
  size <- format(how$size, big.mark = ",", scientific = FALSE)
  paste0(counted(how$n_subsamples, "subsample"), ", each with ", size, " of ", whole)
}

#' @rdname ppd_stability
#' @param object,x The result of `ppd_stability()`.
#' @param ... Must be empty.
#' @export
autoplot.ppd_stability <- function(object, ...) {
  check_dots_empty(...)
  panels <- c("Share of subsamples", "Cosine with the refits")
  ranks <- joint_rank_bars(object)
  parts <- object$components
  parts$row <- sprintf("component %d", seq_len(nrow(parts)))
  labels <- c(ranks$label, sprintf("%s %d", identity_labels(parts, 20)$label, parts$component))
  names(labels) <- c(ranks$row, parts$row)
  downwards <- function(rows) intersect(rev(names(labels)), rows)
  place <- function(table, panel) {
    table$panel <- factor(rep(panel, nrow(table)), panels)
    table
  }
  colours <- part_colours(union("joint", parts$part))
  ranks <- place(ranks, panels[1])
  parts <- place(parts, panels[2])

  ggplot2::ggplot(parts, ggplot2::aes(y = .data$row, yend = .data$row, colour = .data$part)) +
    ggplot2::geom_segment(ggplot2::aes(x = 0, xend = .data$proportion), ranks, linewidth = 5) +
    ggplot2::geom_segment(ggplot2::aes(x = .data$cosine_low, xend = .data$cosine)) +
    ggplot2::geom_point(ggplot2::aes(x = .data$cosine), size = 2.2) +
    ggplot2::geom_point(ggplot2::aes(x = .data$best_match), shape = 4, colour = "black") +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), scales = "free_y", strip.position = "bottom") +
    ggplot2::scale_colour_manual(values = colours, guide = "none") +
    ggplot2::scale_x_continuous(NULL, limits = c(0, 1), breaks = 0:2 / 2, labels = as.character) +
    ggplot2::scale_y_discrete(NULL, labels = label_with(labels), limits = downwards) +
    ggplot2::labs(subtitle = describe_subsamples(object), caption = plot_note(c(
      if (object$settings$fixed_joint_rank) "The joint rank was fixed.",
      if (nrow(parts) > 0) {
        "Dots: median cosine with the same part, with a line to the 10th percentile. Crosses: median
         cosine with the closest single component."
      }
    ))) +
    plot_theme(
      strip.placement = "outside", strip.text = ggplot2::element_text(size = ggplot2::rel(0.9)),
      panel.grid.major.y = ggplot2::element_line(colour = "grey93")
    )
}

#' @rdname ppd_stability
#' @export
plot.ppd_stability <- function(x, ...) {
  show_plot(autoplot(x, ...))
}

# Every joint rank in the range of those chosen, and the failures.
joint_rank_bars <- function(x) {
  joint <- x$ranks[x$ranks$part == "joint", ]
  rank <- seq(min(joint$rank), max(joint$rank))
  bars <- data.frame(
    label = paste0("Joint rank ", rank, ifelse(rank == joint$rank[joint$in_fit], " (fit)", "")),
    proportion = c(0, joint$proportion)[match(rank, joint$rank, nomatch = 0) + 1]
  )
  failed <- nrow(x$failed) / x$settings$n_subsamples
  if (failed > 0) bars <- rbind(bars, data.frame(label = "Failed", proportion = failed))
  cbind(bars, part = "joint", row = bars$label)
}
