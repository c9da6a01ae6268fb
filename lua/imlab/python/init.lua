-- imlab as the Python package runs it: answering requests on a socket until Python closes that.
--
-- Before its answer to a request, imlab may send a `notice`, such as a warning or a picture, or may call a
-- `function` of Python's, which may make requests in turn.
local native = require "imlab.native"
local calls = require "imlab.python.calls"
local parent = require "imlab.python.parent"
local requests = require "imlab.python.requests"
local settings = require "imlab.util.settings"

local python = {}

--- python/imlab/_program.py has the same number. It goes up with any change to the messages.
local PROTOCOL = 1

--- Of the request in hand, what its sweep had when it ended.
local last_result

--- Stands in for io.stdout or io.stderr, so that text goes wherever Python's own does.
---@param name string
---@return table
local function stream(name)
  return {
    flush = function() end,
    write = function(_, ...)
      if settings.leader then parent.send { notice = name, text = table.concat { ... } } end
    end,
  }
end

function requests.greet(request, answer)
  answer.result = PROTOCOL
  settings.inline = request.is_notebook and require "imlab.python.inline" or nil
  if request.python then require("imlab.own.process").LANGUAGES.py.command[1] = request.python end
end

---@param request table
---@param answer table
local function perform(request, answer)
  if request.unreadable then error(request.unreadable, 0) end
  if request.folder then
    local has_changed, problem = pcall(native.change_folder, request.folder)
    if not has_changed and request.folder ~= (calls.folder or request.folder) then error(problem, 0) end
    calls.folder = request.folder
  end
  requests[request.action](request, answer)
end

--- `is_stopped` says, in both directions, that a sweep has met Ctrl-C, and so no other may start.
---@param request table
local function serve(request)
  local answer, outer_interrupted, outer_result = {}, settings.interrupted, last_result
  settings.interrupted, last_result = request.is_stopped, nil
  local ok, problem = native.protect(true, nil, perform, request, answer)
  if not ok then
    local message = tostring(problem):gsub("is in current%.result", "is this error's partial_result")
    answer = { error = message, error_class = answer.error_class, result = last_result }
  end
  answer.is_stopped, settings.shown = settings.interrupted, nil
  settings.interrupted, last_result = outer_interrupted, outer_result
  if parent.dropped[1] then
    answer.dropped, parent.dropped = parent.dropped, {}
  end
  parent.send(answer)
end

---@param socket integer
function python.serve(socket)
  native.keep_from_children(socket)
  parent.socket, parent.serve, parent.function_of = socket, serve, require "imlab.python.functions"
  rawset(io, "stdout", stream("stdout"))
  rawset(io, "stderr", stream("stderr"))
  function settings.on_result(made) last_result = made end
  function settings.on_warning(message)
    parent.send { notice = "warning", text = message:gsub("^warning: ", "") }
  end
  assert(native.protect(false, nil, function()
    for request in parent.receive do
      serve(request)
      if native.signal() == native.SIGINT then native.clear_signal() end
    end
  end))
end

return python
