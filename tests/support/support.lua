-- Assertions, files, processes and random links for the Lua suites.
local t = {
  failures = 0,
  source = os.getenv("IMLAB_SOURCE"),
  build = os.getenv("IMLAB_BUILD"),
  sanitized = os.getenv("IMLAB_SANITIZER") ~= nil,
}

function t.test(name, body)
  math.randomseed(1)
  local ok, problem = xpcall(body, debug.traceback)
  if not ok then t.failures = t.failures + 1 end
  print(
    ok and "ok - " .. name
      or ("not ok - %s\n# %s"):format(name, tostring(problem):gsub("\n", "\n# "))
  )
  io.stdout:flush()
end

local function fail(context, message, ...)
  error((context and tostring(context) .. ": " or "") .. message:format(...), 3)
end

local function source_of(value)
  return type(value) == "table"
      and not getmetatable(value)
      and require("imlab.util.serialize").source(value)
    or value
end

function t.equal(actual, expected, context)
  if source_of(actual) ~= source_of(expected) then
    fail(context, "expected %s, got %s", source_of(expected), source_of(actual))
  end
end

--- Numbers or arrays, within an absolute tolerance.
function t.near(actual, expected, tolerance, context)
  local gap = actual - expected
  gap = type(gap) == "number" and math.abs(gap) or im.array(gap:abs())
  gap = type(gap) == "number" and gap or gap:max()
  if gap > tolerance or gap ~= gap then
    fail(context, "expected %s within %g, got %s", expected, tolerance, actual)
  end
end

function t.contains(text, ...)
  for _, part in ipairs { ... } do
    if not tostring(text):find(part, 1, true) then fail(nil, "%q is not in:\n%s", part, text) end
  end
end

function t.lacks(text, part)
  if tostring(text):find(part, 1, true) then fail(nil, "%q is in:\n%s", part, text) end
end

function t.fails(action, ...)
  local ok, problem = pcall(action)
  if ok then fail(nil, "expected an error with %q", (...)) end
  t.contains(problem, ...)
end

--- What an action warns of, as one text.
function t.warnings(action)
  local text, said = require "imlab.util.text", {}
  local warn = text.warn
  text.warn = function(message, ...) said[#said + 1] = message:format(...) end
  local ok, problem = pcall(function()
    im.link {} -- a link's warnings are held back if the link before had them
    action()
  end)
  text.warn = warn
  return assert(ok, problem) and table.concat(said, "\n")
end

--- A simulated point against an expected BER, within four combined standard errors over frames.
function t.agrees(point, ber, stderr)
  local variance = (point.squares - point.errors ^ 2 / point.frames)
    * point.frames
    / (point.frames - 1)
  t.near(
    point.ber,
    ber,
    4 * math.sqrt(variance / point.bits ^ 2 + (stderr or 0) ^ 2),
    point.link.label .. " at " .. point.snr
  )
end

--- A signal of a link's first frames, with the frame in front.
function t.record(link, signal, count)
  local frame = link:frame { snr = 0 }:run("channel")
  local all = im.zeros(count, table.unpack(frame[signal].shape))
  for i = 1, count do
    all[i] = frame[signal]
    frame:next()
  end
  return all
end

--- The mean of |y - Hx|^2 in a frame, with the receiver's H.
function t.residual(frame)
  local link, rows = frame.link, frame.y.shape[3]
  local cells = link.subblocks * link.n
  local across, over_antennas = im.zeros(1, rows) + 1, im.zeros(link.tx) + 1
  local residual, h = frame.y:reshape(cells * rows), frame.h:reshape(cells * rows, link.tx)
  local sent = (frame.x:reshape(link.tx * cells, 1) * across):reshape(link.tx, cells * rows)
  residual = residual - h:times(sent:transpose()) * over_antennas
  return residual:abs2():sum() / (cells * rows)
end

--- The bits whose LLRs have the wrong sign in a link's first frames, and how many those LLRs expect.
function t.calibration(link, snr, frames)
  local frame, wrong, expected = link:frame { snr = snr }:run(), 0, 0
  for index = 1, frames do
    if index > 1 then frame:next() end
    local support = frame.bit_llr:times(1 - 2 * frame.bits)
    local size = support:abs()
    local odds = (-size):exp()
    wrong = wrong + ((size - support + 1e-9) / (2 * size + 2e-9)):sum()
    expected = expected + (odds / (1 + odds)):sum()
  end
  return wrong, expected
end

--- All the counts of a result, as text.
function t.counts(result)
  local parts = {}
  for _, curve in ipairs(result) do
    for _, p in ipairs(curve) do
      parts[#parts + 1] = p.runs
          and ("%g:%d runs %a %a %a %s"):format(p.snr, p.runs, p.ber, p.ber_high, p.ser_low, p.stop)
        or ("%g:%d/%d/%d/%d/%d/%d %s [%s]"):format(
          p.snr,
          p.frames,
          p.frame_errors,
          p.errors,
          p.index_errors,
          p.symbol_errors,
          p.squares,
          p.stop,
          table.concat(p.failing, " ")
        )
    end
  end
  return table.concat(parts, "; ")
end

function t.data(name) return dofile(t.source .. "/tests/data/" .. name) end

function t.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

function t.write(path, content)
  local file <close> = assert(io.open(path, "wb"))
  file:write(content)
  return path
end

function t.exists(path) return os.rename(path, path) == true end

function t.quote(word) return "'" .. word:gsub("'", "'\\''") .. "'" end

t.program = t.quote(t.build .. "/imlab")
t.mpirun =
  "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 timeout 100 mpirun --oversubscribe"

--- Returns standard output, standard error and the exit status.
function t.shell(command)
  local pipe = io.popen(("{ %s\n} 2>stderr.txt"):format(command))
  local output = pipe:read("a")
  local _, how, status = pipe:close()
  return output, t.read("stderr.txt"), how == "signal" and 128 + status or status
end

--- The same for a command that must succeed.
function t.succeeds(command)
  local output, errors, status = t.shell(command)
  if status ~= 0 then fail(nil, "status %d from %s\n%s%s", status, command, output, errors) end
  return output, errors
end

function t.run(source, options)
  return t.shell(("%s %s %s"):format(t.program, options or "", t.write("script.lua", source)))
end

--- Polls until the condition holds. The limit only keeps a broken build from hanging the suite.
function t.eventually(condition, describe)
  local native = require "imlab.native"
  local deadline = native.now() + 60
  while not condition() do
    if native.now() > deadline then
      fail(nil, "gave up waiting: %s", describe and describe() or "")
    end
    native.sleep(0.02)
  end
end

--- Starts a command, and returns its process id and a function that waits for its exit status.
function t.background(command)
  local pipe = io.popen("echo $$; exec " .. command)
  return pipe:read("n"),
    function()
      local output = pipe:read("a")
      local _, how, status = pipe:close()
      return how == "signal" and 128 + status or status, output
    end
end

--- With this the long examples run in full, but with a coarser stop rule.
t.coarse = [[local sweep = im.sweep
  function im.sweep(options)
    if options.method == "splitting" then
      options.precision, options.min_ber = 1, 1e-4
      return sweep(options)
    end
    options.frame_errors, options.precision = 10, nil
    options.max_frames = (options[1].doppler > 0 or options[1].rx_stage ~= "none") and 32 or nil
    return sweep(options)
  end
  local required_snr = im.required_snr
  function im.required_snr(options)
    options.ber, options.fer, options.within = 0.05, nil, 3
    return required_snr(options)
  end]]

--- All the cases, or under the sanitizers every third. Those look for faults of memory, which long
--- runs of like links show no better, and are ten times slower.
function t.share(cases)
  local kept = {}
  for i = 1, #cases, t.sanitized and 3 or 1 do
    kept[#kept + 1] = cases[i]
  end
  return kept
end

function t.pick(list) return list[math.random(#list)] end

function t.normal()
  local radius, angle = math.sqrt(-math.log(1 - math.random())), 2 * math.pi * math.random()
  return { radius * math.cos(angle), radius * math.sin(angle) }
end

--- An array of CN(0,1) values.
function t.gaussian(...)
  local count, values = 1, {}
  for _, size in ipairs { ... } do
    count = count * size
  end
  for i = 1, count do
    values[i] = t.normal()
  end
  return im.array(values, 1):reshape(...)
end

--- The instruction sets that this processor runs.
t.isas = {}
for _, name in ipairs { "baseline", "avx2", "avx512" } do
  if pcall(require("imlab.native").isa, name) then t.isas[#t.isas + 1] = name end
end

--- Calls the body with each engine's name, and each instruction set in force.
function t.each_engine(body)
  local settings = require "imlab.util.settings"
  body("reference")
  for _, isa in ipairs(t.isas) do
    settings.isa = isa
    body("fast")
  end
  settings.isa = nil
end

return t
