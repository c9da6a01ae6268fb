-- Users' equalizers: code that finds the cells x from y = Hx + w.
local native = require "imlab.native"
local check = require "imlab.util.check"
local kind = require "imlab.own.kind"
local own_code = require "imlab.own.code"

--- One block's, or all blocks' of a frame, values of `name`. One variance stands for all.
---@param name string
---@param given any
---@param count integer
---@return Array
local function flattened(name, given, count)
  if given == nil then check.fail("it returned no %s; expected estimate and variance", name) end
  local values = native.is_array(given) and given
    or check.within("the answer's " .. name, native.array_methods.copy, given)
  if type(values) == "number" then values = native.zeros(1) + values end
  local size = 1
  for _, length in ipairs(values.shape) do
    size = size * length
  end
  if size == 1 and name == "variance" then return native.zeros(count) + values:reshape(1)[1] end
  if size ~= count then
    check.fail(
      "the answer's %s has %d values; expected %d, one for each column of h",
      name,
      size,
      count
    )
  end
  return values:reshape(count)
end

---@param program Program
---@param link Link
---@param y Array
---@param h Array
---@param n0 number
---@return any estimate
---@return any variance
local function run_block(program, link, y, h, n0)
  if program.plugin then
    local handle = require("imlab.values.link").state(link).handle
    return native.run_equalizer(program.plugin, handle, y, h, n0)
  end
  local answer = own_code.call(program.code, y, h, n0, link)
  if not check.is_plain(answer) or answer[1] then
    check.fail(
      "it returned %s; expected a table with estimate and variance",
      check.is_plain(answer) and "a list" or check.describe(answer)
    )
  end
  check.options("the answer", answer, { "estimate", "variance" })
  return answer.estimate, answer.variance
end

---@param rows Array
---@param b integer
---@param values Array
local function set_row(rows, b, values) rows[b] = values end

--- What native.link takes. `holder.link` must be the link by the time that the equalizer runs.
---@param program Program
---@param holder {link: Link}
---@return table
local function bind(program, holder)
  ---@param y Array
  ---@param h Array
  ---@param n0 number
  ---@return Array estimate
  ---@return Array variance
  local function adapter(y, h, n0)
    local link, blocks, columns = holder.link, #y, h.shape[3]
    if program.process then
      local fields = require("imlab.own.batch").link_fields
      local answer = program.process:run({ y = y, h = h, n0 = n0 }, link, fields)
      return flattened("estimate", answer["answer.estimate"], blocks * columns):reshape(
        blocks,
        columns
      ),
        flattened("variance", answer["answer.variance"], blocks * columns):reshape(blocks, columns)
    end
    local estimates, variances = native.zeros(blocks, columns), native.zeros(blocks, columns)
    for b = 1, blocks do
      local estimate, variance = run_block(program, link, y[b], h[b], n0)
      check.within(
        "the answer's estimate",
        set_row,
        estimates,
        b,
        flattened("estimate", estimate, columns)
      )
      check.within(
        "the answer's variance",
        set_row,
        variances,
        b,
        flattened("variance", variance, columns)
      )
    end
    return estimates, variances
  end
  return { adapter = adapter, place = program.code and own_code.place(program.code) }
end

return kind.define {
  name = "equalizer",
  entry = "equalize",
  arguments = "y, h, n0, link",
  check_name = kind.refusing_built_in "equalizer",
  bind = bind,
}
