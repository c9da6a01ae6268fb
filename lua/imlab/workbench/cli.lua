-- The command line. Returns the function that main.c calls.
local native = require "imlab.native"
local check = require "imlab.util.check"
local prompt = require "imlab.workbench.prompt"
local scope = require "imlab.workbench.scope"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local traceback = require "imlab.workbench.traceback"

local USAGE = [=[
Usage: imlab [options] [script [args]]

A workbench for MIMO-OFDM with index modulation. With no script it gives a Lua prompt.

  -e CHUNK        run a line of Lua
  -i              give the prompt after the script
  -               read the script from standard input
  --tui           open the full-screen view
  --example NAME  run an example or a lab
  --examples      list them
  --student NAME  keep a lab's record under this name, or go on from it
  --check         test the lab in the script, in place of running it
  --marks FOLDER  turn the labs' records in a folder into marks.csv
  --threads N     threads for a sweep (default: all usable cores)
  --isa NAME      baseline, avx2 or avx512 (default: the widest that runs here)
  --plot MODE     auto, window, text or none
  --quiet         no progress and no sweep table
  --help          this text
  --version       the version, and what is built in]=]

local SCRIPT_FAILED, WRONG_CALL, KILLED_BY = 1, 2, 128

--- The examples by name, each with its path and source.
---@return table<string, {path: string, source: string}>
local function examples()
  local found = {}
  for path, source in pairs(native.embedded()) do
    local name = path:match("^examples/.-([^/]+)%.lua$")
    if name then found[name] = { path = path, source = source } end
  end
  return found
end

local function list_examples()
  local rows = {}
  for name, example in pairs(examples()) do
    rows[#rows + 1] = {
      name,
      example.source:match("^%-%- *([^\n]*)"),
      order = example.path:gsub("^examples/([^/]*)$", " %1"),
    }
  end
  table.sort(rows, function(a, b) return a.order < b.order end)
  print(table.concat(text.columns(rows, "ll"), "\n"))
end

---@return string
local function version()
  local usable = {}
  for _, name in ipairs(native.isa_names) do
    usable[#usable + 1] = pcall(native.isa, name) and name or nil
  end
  return ("imlab %s\nMPI: %s\nInstruction sets for this processor: %s"):format(
    native.version,
    (require("imlab.job").library() or "not built in"):gsub("%s+", " "),
    table.concat(usable, ", ")
  )
end

---@type table<string, fun(call: table, given: string)>
local WITH_VALUE = {
  ["-e"] = function(call, chunk) table.insert(call.chunks, chunk) end,
  ["--example"] = function(call, name)
    call.example = examples()[name:match("([^/]*)$"):gsub("%.lua$", "")]
      or check.fail(
        'there is no example "%s"%s; --examples lists them',
        name,
        check.hint(name, check.sorted_keys(examples()))
      )
  end,
  ["--student"] = function(_, name) settings.student = require("imlab.lab.record").check_name(name) end,
  ["--marks"] = function(call, folder)
    call.marks = folder ~= "" and folder or check.refuse("--marks", folder, "a folder")
  end,
  ["--threads"] = function(_, count)
    settings.threads = check.integer("--threads", tonumber(count) or count, 1, native.max_threads)
  end,
  ["--isa"] = function(_, name)
    settings.isa = native.isa(check.choice("--isa", name, native.isa_names))
  end,
  ["--plot"] = function(_, mode)
    settings.plot = check.choice("--plot", mode, require("imlab.plot").MODES)
  end,
}

local FLAGS = {
  ["-i"] = "interactive",
  ["--tui"] = "tui",
  ["--check"] = "check",
  ["--quiet"] = "quiet",
  ["--examples"] = "list",
  ["--help"] = "help",
  ["-h"] = "help",
  ["--version"] = "version",
  ["-v"] = "version",
}

--- Reads the options, and returns them with the position of the script or of its first argument.
---@param argv string[]
---@return table
local function parse(argv)
  local call = { chunks = {}, at = 1 }
  while argv[call.at] and argv[call.at]:find("^%-.") do
    local option, attached = argv[call.at], nil
    call.at = call.at + 1
    if option == "--" then break end
    if option:find("^%-%-[%w]+=") then
      option, attached = option:match("^(.-)=(.*)$")
    end
    if WITH_VALUE[option] then
      WITH_VALUE[option](call, attached or argv[call.at] or check.fail("%s needs a value", option))
      call.at = call.at + (attached and 0 or 1)
    elseif FLAGS[option] and not attached then
      call[FLAGS[option]] = true
    else
      check.fail(
        "there is no option %s%s",
        argv[call.at - 1],
        check.hint(option, text.append(check.sorted_keys(FLAGS), check.sorted_keys(WITH_VALUE)))
      )
    end
  end
  call.script = not call.example and argv[call.at] or nil
  if call.check and not (call.script or call.example) then
    check.fail("--check needs the lab's script")
  end
  if call.tui and not (text.is_interactive(0) and text.is_interactive(1)) then
    check.fail("--tui needs a terminal on standard input and output")
  end
  return call
end

--- Puts the bare words in place, and lets Ctrl-C reach coroutines.
local function prepare_globals()
  for name, word in pairs(require("imlab.workbench.workspace").words) do
    _G[name] = word
  end
  local create, wrap = coroutine.create, coroutine.wrap
  rawset(coroutine, "create", function(body) return native.watch(create(body)) end)
  rawset(coroutine, "wrap", function(body)
    return wrap(type(body) == "function" and function(...)
      native.watch((coroutine.running()))
      return body(...)
    end or body)
  end)
  -- Scripts saved on Windows may be in UTF-16.
  local plain_loadfile = loadfile
  rawset(_G, "dofile", function(path)
    if path == nil then return assert(plain_loadfile())() end
    return assert(load((require("imlab.files").read_text(path):gsub("^#[^\n]*", "")), "@" .. path))()
  end)
  scope.reserve(_G)
end

---@param source string
---@param name string
---@param ... any
---@return boolean
local function run_source(source, name, ...)
  local chunk, problem = load(source:gsub("^#[^\n]*", ""), name, "t")
  local ok = chunk ~= nil
  require("imlab.files.origin").sources[name] = source
  if ok then
    ok, problem = native.protect(true, traceback.report, chunk, ...)
  end
  if ok then return true end
  io.stdout:flush()
  if native.signal() or settings.interrupted then return false end
  if not settings.leader then native.sleep(1) end -- if all ranks fail, rank 0 speaks for them
  io.stderr:write(
    "imlab: ",
    settings.leader and "" or ("rank %d: "):format(require("imlab.im").rank),
    text.safe(tostring(problem), true),
    "\n"
  )
  return false
end

--- An example's Python and Octave files go to the current folder, unless it has them already.
---@param example {path: string, source: string}
local function write_companions(example)
  for path, content in pairs(native.embedded()) do
    local name = path:match("^examples/.-([^/]+)$")
    local is_named = name and not name:find("%.lua$") and example.source:find('"' .. name, 1, true)
    if is_named and settings.leader and not native.exists(name) then
      native.write(name, content)
      text.warn("wrote %s, which is yours to edit", name)
    end
  end
  native.await_leader()
end

--- The script's source and chunk name, if there is a script.
---@param call table
---@return string?
---@return string?
local function read_script(call)
  if call.example then
    write_companions(call.example)
    return call.example.source, "@" .. call.example.path
  end
  local takes_input = not (
    call.script
    or call.chunks[1]
    or call.interactive
    or call.tui
    or native.terminal(0)
  )
  if call.script == "-" or takes_input then
    return native.decode_text(io.stdin:read("a") or ""), "=stdin"
  end
  if not call.script then return end
  local file, problem = io.open(call.script, "rb")
  local source = file and file:read("a")
  if not source then
    check.fail("cannot read %s", problem or call.script .. ": it is not a file")
  end
  file:close()
  return check.within("cannot read " .. call.script, native.decode_text, source), "@" .. call.script
end

---@param call table
---@param argv string[]
---@param source string?
---@param name string?
---@return integer
local function run(call, argv, source, name)
  local zero = call.script and call.at or call.example and call.at - 1 or 0
  _G.arg = table.move(argv, 0, #argv, -zero, {})
  prepare_globals()
  local ok = true
  for _, chunk in ipairs(call.chunks) do
    ok = ok and run_source(chunk, "=(command line)")
  end
  ---@return boolean
  local function run_script() return run_source(source, name, table.unpack(_G.arg)) end
  if ok and source then
    ok = call.check and require("imlab.lab.rehearsal").check(run_script)
      or not call.check and run_script()
  end
  if
    call.interactive
    or call.tui
    or ok and settings.keeps_prompt
    or not source and not call.chunks[1]
  then
    if native.signal() == native.SIGINT then native.clear_signal() end
    if call.tui and ok then require("imlab.workbench.command").execute("", _G.tui) end
    if native.terminal(0) and not native.signal() and not scope.leaving then
      print(
        ("imlab %s. Try step(), sweep() or tui(). help explains, and exit leaves."):format(
          native.version
        )
      )
    end
    ok, settings.interrupted = true, nil
    if not native.signal() then prompt.loop("imlab") end
  end
  local signal = native.signal() or settings.interrupted and native.SIGINT
  if signal == native.SIGINT and not ok then text.warn("interrupted") end
  return signal and KILLED_BY + signal or ok and 0 or SCRIPT_FAILED
end

---@param argv string[]
---@return integer
return function(argv)
  local understood, call = pcall(parse, argv)
  if not understood then
    text.warn("%s; see imlab --help", call)
    return WRONG_CALL
  end
  if call.help or call.version or call.list then
    if call.list then
      list_examples()
    else
      print(call.help and USAGE or version())
    end
    return 0
  end
  if call.marks then
    local is_done, problem = pcall(require("imlab.lab.marks").write, call.marks)
    if not is_done then text.warn("%s", problem) end
    return is_done and 0 or SCRIPT_FAILED
  end
  settings.quiet = call.quiet == true
  local ready, source, name = pcall(function()
    require("imlab.workbench.launcher").join()
    return read_script(call)
  end)
  if ready then return run(call, argv, source, name) end
  text.warn("%s", source)
  return SCRIPT_FAILED
end
