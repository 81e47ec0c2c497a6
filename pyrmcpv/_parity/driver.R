# Calls RMCPV or RMCPVDC for each line of calls.txt, and writes all that they
# return or print to answers.txt. Each line there has fields between tabs: the
# number of the call, the kind of line, and its contents.
#
# The functions' file may clear the workspace, so this file is sourced into an
# environment of its own.

folder <- normalizePath(commandArgs(trailingOnly = TRUE)[2])
answers <- file(file.path(folder, "answers.txt"), "w")
record <- function(call, kind, ...) {
  fields <- gsub("[\t\r\n]", " ", enc2utf8(as.character(c(...))))
  writeLines(paste(c(call, kind, fields), collapse = "\t"), answers,
             useBytes = TRUE)
}

record_value <- function(call, value, name) {
  if (is.environment(value)) return()
  if (is.list(value)) {
    value <- unclass(value)
    for (i in seq_along(value)) {
      label <- c(names(value)[i], "")[1]
      step <- if (nzchar(label)) paste0("$", label) else sprintf("[[%d]]", i)
      record_value(call, value[[i]], paste0(name, step))
    }
  } else if (is.numeric(value)) {
    by_row <- if (is.matrix(value)) t(value) else value
    record(call, "returned", name, sprintf("%.15g", as.numeric(by_row)))
  } else if (is.character(value)) {
    for (text in value) record(call, "printed", text)
  }
}

answer <- function(call, name, seed, counts) {
  analyse <- get(name, globalenv(), mode = "function")
  arguments <- as.list(counts)
  if ("seed" %in% names(formals(analyse))) arguments$seed <- seed
  set.seed(seed)
  result <- withVisible(do.call(analyse, arguments))
  record_value(call, result$value, "result")
  if (result$visible) print(result$value)
}

recording <- function(call, work) {
  printed <- capture.output(invisible(withCallingHandlers(
    tryCatch(work, error = function(error) {
      record(call, "error", class(error)[1], conditionMessage(error))
    }),
    message = function(message) {
      record(call, "printed", conditionMessage(message))
      tryInvokeRestart("muffleMessage")
    },
    warning = function(warning) tryInvokeRestart("muffleWarning")
  )))
  for (line in printed) record(call, "printed", line)
  record(call, "done")
}

# Call 0 is the reading of the file.
record(0, "version", format(getRversion()))
if (requireNamespace("nnet", quietly = TRUE)) record(0, "has", "nnet")
recording(0, {
  code <- readLines(file.path(folder, "functions.R"), encoding = "UTF-8")
  eval(parse(text = code, encoding = "UTF-8"), globalenv())
})
for (name in c("RMCPV", "RMCPVDC")) {
  if (exists(name, globalenv(), mode = "function")) record(0, "has", name)
}
calls <- strsplit(readLines(file.path(folder, "calls.txt")), " ")
for (call in seq_along(calls)) {
  numbers <- as.numeric(calls[[call]][-1])
  recording(call, answer(call, calls[[call]][1], numbers[1], numbers[-1]))
}
close(answers)
