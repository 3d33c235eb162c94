# The samples on a part's components.

# Shapes tell groups apart where colour cannot, as in print.
group_shapes <- c(16, 17, 15, 18, 3, 4, 1, 2)

plot_scores <- function(fit, part = "joint", view = NULL, subset = NULL, components = NULL,
                        colour = NULL, call) {
  chosen <- select_plot_part(fit, part, view, subset, call)
  values <- if (!is.null(colour)) sample_values(colour$values, fit, call)
  rank <- ncol(chosen$scores)
  if (rank == 0) {
    return(empty_part_plot(part))
  }
  components <- check_components(components %||% seq_len(min(2, rank)), rank, call)
  titles <- lapply(components, score_title, fit, chosen, part)
  variable <- if (!is.null(colour$title)) greek_as_symbols(plot_names(colour$title))
  points <- data.frame(x = unname(chosen$scores[, components[1]]))
  points$sample <- rownames(chosen$scores) %||% seq_len(nrow(points))
  points$colour <- values

  if (length(components) == 2) {
    points$y <- unname(chosen$scores[, components[2]])
    side <- list(ggplot2::labs(y = titles[[2]]), ggplot2::theme(legend.position = "right"))
  } else {
    points$y <- single_score_heights(values, nrow(points))
    side <- single_score_axis(values, variable)
  }
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    score_points(values, variable) +
    ggplot2::labs(x = titles[[1]], subtitle = subset_subtitle(fit, chosen, part)) +
    plot_theme() +
    side
}

check_components <- function(components, rank, call) {
  if (!length(components) %in% 1:2 || !is_whole(components, 1, rank) || anyDuplicated(components)) {
    wanted <- paste("one or two different whole numbers, from 1 to the part's rank of", rank)
    abort_argument("components", wanted, components, call)
  }
  as.integer(components)
}

# A joint component has a share in each view. Where their names would not fit, it gets the range.
# A view's partial parts can be oblique, so where it has several, their shares do not add up.
score_title <- function(component, fit, chosen, part) {
  several <- function(view) sum(names(view_parts(fit, view)) == "partial") > 1
  if (part == "partial" && any(vapply(chosen$views, several, logical(1)))) {
    return(paste("Partial", component))
  }
  shares <- vapply(chosen$proportion[chosen$views], `[[`, numeric(1), component)
  each <- paste(percent(shares), "of", view_labels(fit, 20)[chosen$views], collapse = ", ")
  if (nchar(each) > 36) {
    each <- paste(percent(min(shares)), "to", percent(max(shares)), "of each view")
  }
  greek_as_symbols(paste0(sentence_case(part), " ", component, " (", each, ")"))
}

# `values` in the order of the fit's samples, as numbers or as a factor.
sample_values <- function(values, fit, call) {
  values <- check_colour(values, call)
  samples <- rownames(fit$joint$scores)
  if (!is.null(samples) && !is.null(names(values)) && !identical(names(values), samples)) {
    values <- values[match_sample_names(samples, names(values), call)]
  }
  count <- nrow(fit$joint$scores)
  if (length(values) != count) {
    ppd_abort("argument", c(
      "{.arg colour} must have one value for each sample.",
      x = "It has {length(values)} value{?s}, and there are {count} samples.",
      i = "Give the variable itself, such as {.code metadata$group}."
    ), call = call)
  }
  if (is.numeric(values)) as.double(values) else factor(unname(values), ordered = FALSE)
}

check_colour <- function(values, call) {
  if (is.matrix(values) && ncol(values) == 1) values <- values[, 1]
  usable <- is.numeric(values) || is.factor(values) || is.character(values) || is.logical(values)
  if (!usable || length(dim(values)) > 1) {
    abort_argument("colour", "a vector of numbers or strings, or a factor", values, call)
  }
  values
}

match_sample_names <- function(samples, names, call) {
  absent <- setdiff(samples, names)
  repeated <- intersect(samples, c(names[duplicated(names)], samples[duplicated(samples)]))
  if (length(absent) + length(repeated) > 0) {
    ppd_abort("samples", c(
      "The names of {.arg colour} must match each sample once.",
      x = if (length(absent) > 0) "They lack {first_few(quoted(absent))}.",
      x = if (length(repeated) > 0) "These are repeated: {first_few(quoted(repeated))}.",
      i = "If it is already in the samples' order, remove its names with {.fn unname}."
    ), call = call)
  }
  match(samples, names)
}

score_points <- function(values, title) {
  size <- 2
  missing <- plot_greys[["middle"]]
  if (is.null(values)) {
    return(ggplot2::geom_point(colour = plot_colours[["blue"]], size = size))
  }
  if (is.numeric(values)) {
    return(list(
      ggplot2::geom_point(ggplot2::aes(colour = .data$colour), size = size),
      ggplot2::scale_colour_viridis_c(title, end = 0.95, na.value = missing)
    ))
  }
  groups <- max(1, nlevels(values))
  labels <- label_with(rlang::set_names(plot_names(levels(values), noun = "group"), levels(values)))
  list(
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$colour, shape = .data$colour),
      size = size, stroke = 0.9
    ),
    ggplot2::scale_colour_manual(
      title,
      values = group_colours(groups), labels = labels, na.value = missing
    ),
    ggplot2::scale_shape_manual(
      title,
      values = rep_len(group_shapes, groups), labels = labels, na.value = 8
    )
  )
}

# One component leaves an axis free: for the variable, its groups, or else the samples' order. A
# group's samples spread evenly over its row, which needs no random numbers.
single_score_heights <- function(values, count) {
  if (!is.factor(values)) {
    return(values %||% seq_len(count))
  }
  row <- as.integer(addNA(values, ifany = TRUE))
  place <- stats::ave(as.double(row), row, FUN = function(x) (seq_along(x) - 0.5) / length(x))
  (place - 0.5) / 2 - row
}

single_score_axis <- function(values, title) {
  scale <- if (is.null(values)) {
    ggplot2::scale_y_continuous("Sample, in the order of the data", breaks = whole_breaks)
  } else if (is.numeric(values)) {
    # Samples with no value stay in sight, on the lower edge.
    ggplot2::scale_y_continuous(title %||% "Value", na.value = -Inf)
  } else {
    labels <- c(plot_names(levels(values), noun = "group"), if (anyNA(values)) "Missing")
    breaks <- -seq_along(labels)
    labels <- label_with(rlang::set_names(labels, breaks))
    ggplot2::scale_y_continuous(title, breaks = breaks, labels = labels)
  }
  list(scale, ggplot2::coord_cartesian(clip = "off"), ggplot2::theme(legend.position = "none"))
}
