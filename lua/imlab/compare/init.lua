-- Two detectors or estimators on the same frames, or two frames.
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local Side = require "imlab.compare.side"
local check = require "imlab.util.check"
local text = require "imlab.util.text"
local value = require "imlab.util.value"
local values = require "imlab.compare.values"
local verdict = require "imlab.compare.verdict"

local Comparison = value.class("comparison")
value.expose(Comparison, {
  "frames",
  "only_a",
  "only_b",
  "both",
  "a",
  "b",
  "antenna",
  "subblock",
  "differs",
  "difference",
  "differences",
})
Comparison.keys = { "snr", "esn0", "frames", "seed", "tolerance" }

---@class Findings
---@field suspect "a"|"b" the side that is a user's, or else a
---@field is_overwritten boolean? its decisions are not its detector's
---@field has_two_estimators boolean
---@field tolerance number?
---@field inputs table<string, Record> what the detectors get
---@field exposed table<string, Record>
---@field decisions table<string, Record> from the frames in which they differ
---@field offered table<string, true> the names that the other side exposes
---@field unlike table<string, string> why a value that both have was not compared
---@field first table<string, table> by "only_a" and "only_b", and by "any", the first such subblock

--- What decides which bits lie where.
---@param link Link
---@return string
local function layout_of(link)
  return ("%s of %d subblocks of %d bits%s"):format(
    text.count(link.streams, "stream"),
    link.subblocks,
    link.p1 + link.p2,
    link.code ~= "none" and " in " .. link.code or ""
  )
end

--- The subblocks that are wrong, by a key that sorts them in the order of sending.
---@param side Side
---@return table<integer, table>
local function mistakes_of(side)
  local set = {}
  for _, mistake in ipairs(side.handle:mistakes()) do
    set[mistake.subblock * 100 + mistake.antenna] = mistake
  end
  return set
end

---@param state table
---@param found Findings
---@param sides table<string, Side>
---@param index integer
local function count_mistakes(state, found, sides, index)
  local sets = { only_a = mistakes_of(sides.a), only_b = mistakes_of(sides.b) }
  for who, set in pairs(sets) do
    for key, mistake in pairs(set) do
      local is_alone = not (sets.only_a[key] and sets.only_b[key])
      local count = is_alone and who or who == "only_a" and "both"
      if count then state[count] = state[count] + 1 end
      mistake.index, mistake.key = index, key
      for _, kind in ipairs(is_alone and { who, "any" } or {}) do
        local first = found.first[kind]
        if not first or first.index == index and key < first.key then
          found.first[kind] = mistake
        end
      end
    end
  end
end

--- What a wrong factor may turn out to be.
---@param side Side
---@return table<string, number>
local function constants_of(side)
  local link, n0 = side.link, side.handle:detector_n0()
  return {
    n0 = n0,
    ["sqrt(n0)"] = math.sqrt(n0),
    ["K/N"] = link.k / link.n,
    ["ln 10"] = math.log(10),
    ["ln 2"] = math.log(2),
    ["sqrt(2)"] = math.sqrt(2),
  }
end

---@param found Findings
---@param ours Side
---@param theirs Side
---@param index integer
local function compare_values(found, ours, theirs, index)
  local frame = { index = index, constants = constants_of(theirs), tolerance = found.tolerance }
  local our_stacks, their_stacks = { ours:stacks(index) }, { theirs:stacks(index) }
  for i, records in ipairs { found.inputs, found.exposed } do
    for name in pairs(their_stacks[i]) do
      if our_stacks[i][name] then
        found.unlike[name] = values.add(records, name, our_stacks[i], their_stacks[i], frame)
      end
      found.offered[name] = records == found.exposed or nil
    end
  end
  if ours:read("decided_bits") ~= theirs:read("decided_bits") then
    local name = "decided_bits"
    values.add(
      found.decisions,
      name,
      { [name] = ours:decisions() },
      { [name] = theirs:decisions() },
      frame
    )
  end
end

--- The subblock to open, and the words for it. Best is one that only the user's side gets wrong.
---@param found Findings
---@param has_suspect boolean
---@param differing table? where a value first differs
---@return table?
---@return string?
local function choose_place(found, has_suspect, differing)
  local own = has_suspect and found.first["only_" .. found.suspect]
  if own then return own, ("The first subblock that only %s gets wrong"):format(found.suspect) end
  if found.first.any then return found.first.any, "The first disagreement" end
  return has_suspect and differing or nil, "The first subblock in which a value differs"
end

---@param state table
---@param sides table<string, Side>
---@param first_index integer
local function run(state, sides, first_index)
  local suspect = sides.b.is_suspect and not sides.a.is_suspect and "b" or "a"
  local ours, theirs = sides[suspect], sides[suspect == "a" and "b" or "a"]
  local found = {
    suspect = suspect,
    is_overwritten = ours.is_overwritten,
    has_two_estimators = ours.shows_estimate,
    tolerance = state.tolerance,
    inputs = {},
    exposed = {},
    decisions = {},
    offered = {},
    unlike = {},
    first = {},
  }
  for index = first_index, first_index + state.frames - 1 do
    sides.a:go_to(index)
    sides.b:go_to(index)
    count_mistakes(state, found, sides, index)
    compare_values(found, ours, theirs, index)
  end
  local said = verdict.of(found)
  local place, title = choose_place(found, ours.is_suspect, said.place)
  state.differs, state.verdict, state.title = said.differs, said.words, title
  state.differences = {}
  for _, records in ipairs { found.inputs, found.exposed } do
    for name, record in pairs(records) do
      state.differences[name] = not record.is_transposed and record.worst or nil
    end
  end
  state.difference = state.differences[said.differs]
  if place then
    state.a, state.b = sides.a:open(place.index), sides.b:open(place.index)
    state.antenna, state.subblock = place.antenna, place.subblock
  end
end

---@param a Link
---@param b Link
---@param options table?
---@return table
---@return table<string, Side>
local function of_links(a, b, options)
  options = check.options("im.compare", options, Comparison.keys, true)
  local axis = check.axis(options)
  local place = { [axis] = check.snr(options[axis], axis), seed = check.seed(options.seed) }
  local frames = check.integer("frames", options.frames or 20, 1, 1000000000)
  for _, process in ipairs(Link.processes(a, b)) do
    process:refresh()
  end
  return {
    frames = frames,
    scope = text.count(frames, "frame") .. " at " .. text.decibels(place[axis], axis),
  }, { a = Side.of_link(a, place), b = Side.of_link(b, place) }
end

---@param a Frame
---@param b Frame
---@param options table?
---@return table
---@return table<string, Side>
local function of_frames(a, b, options)
  local key = check.sorted_keys(check.options("im.compare", options, Comparison.keys, true))[1]
  if key and key ~= "tolerance" then
    check.fail("two frames are compared as they are, so %s cannot be given", key)
  end
  return { frames = 1, scope = "the two frames" }, { a = Side.of_frame(a), b = Side.of_frame(b) }
end

---@param a Link|Frame|table
---@param b Link|Frame?
---@param options table?
---@return Comparison
function Comparison.run(a, b, options)
  if check.is_plain(a) and b == nil then
    a, b, options = a[1], a[2], a
  end
  local are_frames = Frame.is(a)
  local link_a = are_frames and a.link or Link.state(a, "link_a").link
  local link_b = (are_frames and Frame.state(b, "frame_b") or Link.state(b, "link_b")).link
  if layout_of(link_a) ~= layout_of(link_b) then
    check.fail(
      "the links must carry the same bits, but have %s and %s",
      layout_of(link_a),
      layout_of(link_b)
    )
  end
  local state, sides = (are_frames and of_frames or of_links)(a, b, options)
  local tolerance = options and options.tolerance
  state.tolerance = tolerance ~= nil and check.number("tolerance", tolerance, 0, 1) or nil
  state.only_a, state.only_b, state.both, state.labels = 0, 0, 0, {}
  for name, side in pairs(sides) do
    side.shows_estimate = Link.brief(link_a, "estimator") ~= Link.brief(link_b, "estimator")
    state.labels[name] = text.safe(side.link.label)
      .. (side.is_overwritten and ", overwritten" or "")
  end
  run(state, sides, are_frames and a.index or 1)
  return Comparison.new(state)
end

---@param state table
---@return string
function Comparison.show(state)
  local lines = text.append(
    { ("Subblocks wrong in %s:"):format(state.scope) },
    text.columns({
      { "  only a", tostring(state.only_a), state.labels.a },
      { "  only b", tostring(state.only_b), state.labels.b },
      { "  both", tostring(state.both) },
    }, "lrl")
  )
  if state.only_a + state.only_b == 0 then lines[#lines + 1] = "Neither is ever wrong alone." end
  if state.a then
    lines[#lines + 1] = ("\n%s, open for stepping as .a and .b:"):format(state.title)
    lines[#lines + 1] = "a: " .. state.a:explain(state.antenna, state.subblock)
    lines[#lines + 1] = "b: " .. state.b:explain(state.antenna, state.subblock) .. "\n"
  end
  return table.concat(text.append(lines, text.wrap(state.verdict, 80)), "\n")
end

return Comparison
