-- im.batches: training data without a file, from fresh frames each time.
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"
local training = require "imlab.measure.training"

local batches = { keys = text.append(check.copy(training.keys), { "count" }) }

local MOST_BYTES, MOST_AXES = 1 << 30, 4

--- Each column's bytes, in pieces.
---@param plan table
---@param before integer
---@return string[][]
local function draw(plan, before)
  local pieces = {}
  training.draw(plan, before, false, function(values)
    for i, data in ipairs(values) do
      pieces[i] = text.append(pieces[i] or {}, { data })
    end
  end)
  return pieces
end

---@param plan table
---@return Column[]
local function lay_out(plan)
  local columns, frame_bytes = training.columns(plan, plan.total, "")
  local most = MOST_BYTES // (frame_bytes * #plan.snr)
  if plan.frames > most then
    check.refuse("frames", plan.frames, ("up to %d, which make a batch of 1 GiB"):format(most))
  end
  return columns
end

--- The same with a function that makes something of each column's bytes.
---@param link Link
---@param options table?
---@param convert fun(column: Column, pieces: string[]): any
---@return fun(): table?
function batches.converted(link, options, convert)
  options = check.options("im.batches", options, batches.keys)
  local count = options.count and check.integer("count", options.count, 0, 1 << 40) or math.huge
  local plan, done = training.plan(link, options), 0
  local columns, tables = lay_out(plan), training.tables(plan)
  training.warn_of_shared_draws(plan)
  return function()
    if done == count then return nil end
    local batch = {}
    for name, values in pairs(tables) do
      batch[name] = native.array_methods.copy(values)
    end
    for i, pieces in ipairs(draw(plan, done * plan.total)) do
      batch[columns[i].name] = convert(columns[i], pieces)
    end
    done = done + 1
    return batch
  end
end

--- An array, or with more axes than that can have, a list of its rows.
---@param column Column
---@param pieces string[]
---@return Array|Array[]
local function as_array(column, pieces)
  local bytes, rows = table.concat(pieces), {}
  if #column.sizes <= MOST_AXES then
    return native.decode_npy(native.npy_header(column.type, table.unpack(column.sizes)) .. bytes)
  end
  local header = native.npy_header(column.type, table.unpack(column.sizes, 2))
  local size = #bytes // column.sizes[1]
  for b = 1, column.sizes[1] do
    rows[b] = native.decode_npy(header .. bytes:sub((b - 1) * size + 1, b * size))
  end
  return rows
end

---@param link Link
---@param options table?
---@return fun(): table?
function batches.open(link, options) return batches.converted(link, options, as_array) end

return batches
