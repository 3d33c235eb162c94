# How much more memory this process may take.

# The `bytes`, and their `origin` in the words of a message. `needed` only saves time on small jobs.
# Its `buffers` lie in address space that the threads' reserve has counted already.
memory_limit <- function(needed, buffers, threads, call) {
  if (!is.null(getOption("ppd.max_memory"))) {
    return(list(bytes = limit("max_memory", call), origin = "`options(ppd.max_memory)` allows"))
  }
  room <- c("`ulimit -v` leaves" = address_room(threads) + buffers)
  if (needed > small_job) {
    room <- c(room, "the machine has" = free_memory(), "the control group leaves" = cgroup_room())
  }
  list(bytes = max(0, min(room)), origin = names(which.min(room)))
}

small_job <- 5e7

read_system_file <- function(path) {
  if (!file.exists(path)) {
    return(character())
  }
  tryCatch(suppressWarnings(readLines(path)), error = function(error) character())
}

# The number that follows `label` at the start of a line of the file, or NA.
system_number <- function(path, label = "") {
  lines <- read_system_file(path)
  rest <- substring(lines[startsWith(lines, label)][1], nchar(label) + 1)
  if (grepl("^\\s*[0-9]", rest)) as.numeric(sub("^\\s*([0-9]+).*", "\\1", rest)) else NA_real_
}

# Address space that a thread reserves and mostly never touches: its buffer for matrix products, its
# arena in malloc, and its stack.
thread_reserve <- 140e6

address_room <- function(threads, root = "") {
  most <- system_number(paste0(root, "/proc/self/limits"), "Max address space")
  if (is.na(most)) {
    return(Inf)
  }
  used <- 1024 * system_number(paste0(root, "/proc/self/status"), "VmSize:")
  # A pool's threads come on top of the calling one.
  most - max(0, used, na.rm = TRUE) - thread_reserve * if (threads > 1) threads + 1 else threads / 2
}

# What a system is taken to have if it will not say.
assumed_memory <- 8e9

free_memory <- function(root = "") {
  available <- 1024 * system_number(paste0(root, "/proc/meminfo"), "MemAvailable:")
  if (!is.na(available)) {
    return(available)
  }
  # macOS and Windows page out to disk before they refuse, so all their memory counts.
  total <- tryCatch(installed_memory(), error = function(error) NA, warning = function(warning) NA)
  if (isTRUE(total > 0)) total else assumed_memory
}

installed_memory <- function() {
  if (requireNamespace("ps", quietly = TRUE)) {
    ps::ps_system_memory()$total
  } else if (Sys.info()[["sysname"]] == "Darwin") {
    as.numeric(system2("/usr/sbin/sysctl", c("-n", "hw.memsize"), stdout = TRUE))
  }
}

# Containers and schedulers limit a control group, or any group above it. Cached files count as
# free, since the kernel gives them up first.
cgroup_room <- function(root = "") {
  groups <- read_system_file(paste0(root, "/proc/self/cgroup"))
  room <- function(pattern, mount, limit_file, used_label) {
    path <- sub(pattern, "", grep(pattern, groups, value = TRUE))
    steps <- unlist(strsplit(path, "/", fixed = TRUE))
    folders <- Reduce(file.path, steps[nzchar(steps)], paste0(root, mount), accumulate = TRUE)
    vapply(folders, function(folder) {
      used <- system_number(file.path(folder, "memory.stat"), used_label)
      system_number(file.path(folder, limit_file)) - max(0, used, na.rm = TRUE)
    }, numeric(1))
  }
  min(
    Inf,
    room("^0::", "/sys/fs/cgroup", "memory.max", "anon "),
    room("^[0-9]+:memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
    na.rm = TRUE
  )
}
