std = "lua54"
max_line_length = 120

local words = {
  "im", "current", "set", "show", "step", "back", "run", "next_frame", "next_error", "explain", "sweep", "save",
  "plot", "tui", "help",
}
files["examples"] = { read_globals = words }
files["tests"] = { read_globals = words }
files["lua/types"] = { unused_args = false, max_comment_line_length = false }
files["tools"] = { read_globals = words }
