-- Saving and loading, by a file's extension.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local check = require "imlab.util.check"
local document = require "imlab.files.document"
local exports = require "imlab.files.exports"
local result = require "imlab.values.result"
local results = require "imlab.files.results"
local settings = require "imlab.util.settings"

local files = { RESULT_FORMATS = { "json", "csv", "mat" } }

--- Text that imlab writes may be as large as a result gets.
local SAVED_MEBIBYTES = 1024

---@param variables table<string, any>
---@return string
function files.encode_variables(variables)
  local list = {}
  for name, content in pairs(variables) do
    if type(name) ~= "string" or not name:find("^%a[%w_]*$") or #name > 63 then
      check.refuse("the variable name", name, "a letter, then up to 62 letters, digits or _")
    end
    content = type(content) == "string" and check.text(name, content)
      or native.array(content, nil, name)
    list[#list + 1] = { name, type(content) == "number" and native.array { content } or content }
  end
  if #list == 0 then check.fail("there is nothing to save; give named arrays, as in {y=y, h=h}") end
  table.sort(list, function(a, b) return a[1] < b[1] end)
  return native.encode_mat(list, nil, nil, nil, true)
end

---@param frame Frame
---@return table<string, any>
local function signals_so_far(frame)
  local variables =
    { n0 = frame.n0, detector_n0 = frame.detector_n0, snr = frame.snr, esn0 = frame.esn0 }
  for _, name in ipairs(Frame.signal_names) do
    if select(2, Frame.stage_of(Frame.state(frame), name)) then variables[name] = frame[name] end
  end
  return variables
end

--- A finished frame's signals, and what its detector has made of each subblock.
---@param frame Frame
---@return table<string, any>
function files.with_outputs(frame)
  local variables = signals_so_far(frame)
  for name, stack in pairs(require("imlab.measure.outputs").named(Frame.inside(frame))) do
    variables[name] = stack.rows:reshape(#stack.rows, table.unpack(stack.shape))
  end
  return variables
end

---@param path string
---@param content any
---@return string
local function encode(path, content)
  if getmetatable(content) == "recording" then
    content = require("imlab.values.recording").curve(content)
  end
  if getmetatable(content) == "curve" then content = result.new { content } end
  local counts = require("imlab.measure.complexity").listing(content)
  if counts then return exports[check.extension(path, exports.FORMATS)](counts) end
  if getmetatable(content) == "result" then
    local format = check.extension(path, { "json", "csv", "mat", table.unpack(exports.FORMATS) })
    local plain = document.from_result(content)
    if not exports[format] then return results[format](plain, content) end
    if not content[1] then check.fail("the result has no curves to list") end
    return exports[format](require("imlab.reports.listing").of(content))
  elseif Frame.is(content) then
    if check.extension(path, { "lua", "mat" }) == "mat" then
      return files.encode_variables(signals_so_far(content))
    end
    return require("imlab.files.script")(content)
  elseif check.is_plain(content) and content[1] == nil then
    check.extension(path, { "mat" })
    return files.encode_variables(content)
  end
  if check.extension(path, { "npy", "mat" }) == "mat" then
    return files.encode_variables { data = content }
  end
  return native.encode_npy(content)
end

---@param path string
---@param content any
---@param lock userdata? of the sweep that has claimed the file
function files.write(path, content, lock)
  local _ <close> = native.plain_locale()
  local encoded, extension = encode(path, content), path:match("%.(%w+)$"):lower()
  if #encoded > SAVED_MEBIBYTES << 20 and extension ~= "mat" then
    check.fail(
      "%s would have %.0f MiB, and im.load takes up to %d; save the parts one by one",
      path,
      #encoded / 2 ^ 20,
      SAVED_MEBIBYTES
    )
  end
  native.write(path, encoded, lock)
end

---@param path string
---@param content Result|Curve|Frame|Array|table
function files.save(path, content)
  require("imlab.workbench.launcher").check()
  if settings.leader then files.write(path, content) end
  native.await_leader()
end

--- A text file as UTF-8, whatever Unicode form it was saved in.
---@param path string
---@param mebibytes integer?
---@return string
function files.read_text(path, mebibytes)
  if type(path) ~= "string" then check.refuse("file", path, "a file name") end
  return check.within(
    "cannot read " .. path,
    native.decode_text,
    native.read(path, mebibytes or SAVED_MEBIBYTES)
  )
end

--- Reads a table that someone typed, and makes something of it.
---@param path string
---@param read fun(sheets: Sheet[], options: table, notes: Notes): any
---@param options table
---@return any
function files.load_typed(path, read, options)
  return require("imlab.files.readers").table(path, read, options)
end

---@param path string
---@param options table?
---@return Result|Array|table<string, Array>
function files.load(path, options) return require("imlab.files.readers").any(path, options) end

--- The same, with a warning for each curve that a correction has outdated.
---@param path string
---@param options table?
---@return Result|Array|table<string, Array>
function files.load_for_user(path, options)
  local loaded = files.load(path, options)
  if getmetatable(loaded) == "result" then
    require("imlab.measure.corrections").warn(path, loaded)
  end
  return loaded
end

--- The array of a .npy file, or one among another file's variables.
---@param path string
---@param name any which, if there are several
---@return Array
function files.load_array(path, name)
  local arrays = require "imlab.files.arrays"
  require("imlab.files.foreign").check(path)
  check.extension(path, arrays.FORMATS)
  local found = files.load(path)
  return check.is_plain(found) and arrays.choose(path, found, name) or found
end

return files
