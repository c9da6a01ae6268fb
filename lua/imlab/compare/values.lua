-- The values that two sides share, held against each other in every subblock of every frame.
local native = require "imlab.native"
local array = require "imlab.values.array"
local check = require "imlab.util.check"
local diagnosis = require "imlab.compare.diagnosis"
local text = require "imlab.util.text"

local values = {}

--- Relative gaps of a subblock's value: what double precision leaves, and single precision at its worst.
local SAME, ROUNDED = 1e-7, 1e-3
local KEPT_ROWS = 64

local squeezed = array.squeezed

---@class Record how one value has compared so far
---@field name string
---@field rows integer that were compared
---@field slight Sample with `count`, of those that differ by no more than rounding might leave
---@field gross Sample with `count`, of the others
---@field worst number the largest gap
---@field squares number the sum of all the gaps squared
---@field tolerance number? the user's, up to which a gap counts as none
---@field is_transposed boolean?

---@param shape integer[]
---@return string
local function shown(shape) return shape[1] and table.concat(shape, " x ") or "a number" end

---@param name string
---@param stack Stack
---@param constants table<string, number>
---@return Record
local function new_record(name, stack, constants)
  local record = { name = name, rows = 0, worst = 0, squares = 0 }
  for kind, tolerance in pairs { slight = SAME, gross = ROUNDED / 10 } do
    record[kind] = {
      count = 0,
      shape = stack.shape,
      axes = stack.axes,
      tolerance = tolerance,
      constants = constants,
    }
  end
  return record
end

--- The other values of the same shape, in one subblock.
---@param stacks table<string, Stack>
---@param name string
---@param g integer
---@return table<string, Array>
local function beside(stacks, name, g)
  local others = {}
  for other, stack in pairs(stacks) do
    local is_alike = other ~= name and squeezed(stack.shape) == squeezed(stacks[name].shape)
    others[other] = is_alike and #stack.rows == #stacks[name].rows and stack.rows[g] or nil
  end
  return others
end

--- Adds one frame's value to the records. If its two shapes have nothing in common, it says so.
---@param records table<string, Record>
---@param name string
---@param ours table<string, Stack>
---@param theirs table<string, Stack>
---@param frame {index: integer, constants: table<string, number>, tolerance: number?}
---@return string?
function values.add(records, name, ours, theirs, frame)
  local a, b = ours[name], theirs[name]
  local is_alike = squeezed(a.shape) == squeezed(b.shape) and #a.rows == #b.rows
  local is_transposed = not is_alike
    and #a.shape == 2
    and squeezed { a.shape[2], a.shape[1] } == squeezed(b.shape)
  if not (is_alike or is_transposed) then
    return ("%s is %s against %s"):format(text.safe(name), shown(a.shape), shown(b.shape))
  end
  local record = records[name] or new_record(name, b, frame.constants)
  records[name], record.rows = record, record.rows + #b.rows
  record.is_transposed = record.is_transposed or is_transposed
  record.tolerance = name ~= "decided_bits" and frame.tolerance or nil
  for g, gap in ipairs(is_alike and native.row_gaps(a.rows, b.rows) or {}) do
    local sample = gap > ROUNDED and record.gross or gap > SAME and record.slight
    if record.tolerance then sample = gap > record.tolerance and record.gross end
    record.worst, record.squares = math.max(record.worst, gap), record.squares + gap ^ 2
    if sample then sample.count = sample.count + 1 end
    if sample and #sample < KEPT_ROWS then
      sample[#sample + 1] = {
        ours = a.rows[g],
        theirs = b.rows[g],
        others = beside(theirs, name, g),
        frame = b.rows,
        index = frame.index,
        subblock = g,
      }
    end
  end
end

--- Single precision leaves a little in most subblocks, and more where a matrix is nearly singular.
---@param record Record
---@return boolean
local function looks_rounded(record)
  if record.tolerance then return false end
  return record.gross.count == 0
    or record.slight.count > record.rows / 4
      and record.gross.count < record.rows / 100
      and record.worst < 0.1
end

---@class Finding
---@field name string
---@field sample Sample?
---@field where string
---@field rule string?
---@field count integer of the subblocks that differ
---@field rows integer
---@field size string? how large the difference is, in words

--- How a value differs, or nothing if it agrees within rounding.
---@param record Record
---@return Finding?
function values.finding(record)
  local finding = { name = record.name, rows = record.rows, count = record.rows, where = "" }
  if record.is_transposed then
    finding.rule = "it has swapped indices: its two axes are the other way round"
    return finding
  end
  local is_rounded = looks_rounded(record)
  finding.sample = is_rounded and record.slight or record.gross
  if not finding.sample[1] then return nil end
  finding.size = ("Its relative difference is up to %s"):format(text.number(record.worst, 2))
    .. (
      record.rows > 1
        and (", and %s rms."):format(text.number(math.sqrt(record.squares / record.rows), 2))
      or "."
    )
  finding.count = record.gross.count + (is_rounded and record.slight.count or 0)
  finding.where, finding.rule = diagnosis.of(finding.sample, record.name == "decided_bits")
  local is_chance = is_rounded
    and not (finding.rule and #finding.sample >= math.min(8, record.rows))
  return not is_chance and finding or nil
end

--- The name of a value that agrees, with how closely unless that is to the last digits.
---@param record Record
---@return string
function values.agreement(record)
  local name = text.safe(record.name)
  local digits = record.tolerance and 2 or 1
  return record.worst > SAME and ("%s (to %s)"):format(name, text.number(record.worst, digits))
    or name
end

--- In the order in which a receiver works them out. Users' own names go before the LLRs.
---@param records table<string, Record>
---@param earlier string[] the signals before the detector
---@return string[]
function values.in_order(records, earlier)
  local first = text.append(check.copy(earlier), { "filter", "estimate", "gain", "variance" })
  local last, names = { "llr", "bit_llr" }, {}
  local middle = {}
  for _, name in ipairs(check.sorted_keys(records)) do
    middle[#middle + 1] = not (check.position(name, first) or check.position(name, last)) and name
      or nil
  end
  for _, name in ipairs(text.append(text.append(first, middle), last)) do
    names[#names + 1] = records[name] and name
  end
  return names
end

return values
