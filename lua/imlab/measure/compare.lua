-- Two detectors on the same frames.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local explain = require "imlab.reports.explain"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

local Comparison = value.class("comparison")
value.expose(Comparison, { "frames", "only_a", "only_b", "both", "a", "b", "antenna", "subblock" })
Comparison.keys = { "snr", "esn0", "frames", "seed" }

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

---@param handle userdata
---@param run table
---@param index integer
---@return table[]
---@return table<integer, boolean>
local function mistakes_of(handle, run, index)
  handle:start(run.seed, index, run.n0[handle])
  handle:run_to(#native.stages)
  local list, set = handle:mistakes(), {}
  for _, mistake in ipairs(list) do
    mistake.key = mistake.subblock * 100 + mistake.antenna
    set[mistake.key] = true
  end
  return list, set
end

--- Counts one frame, and returns the first subblock that only one detector has wrong.
---@param state table
---@param handles userdata[]
---@param index integer
---@return table?
local function count_frame(state, handles, index)
  local list_a, set_a = mistakes_of(handles[1], state, index)
  local list_b, set_b = mistakes_of(handles[2], state, index)
  local first
  for _, mistake in ipairs(text.append(list_a, list_b)) do
    local who = not set_b[mistake.key] and "only_a" or not set_a[mistake.key] and "only_b"
    if who then
      state[who] = state[who] + 1
      if not first or mistake.key < first.key then first = mistake end
    end
  end
  for key in pairs(set_a) do
    state.both = state.both + (set_b[key] and 1 or 0)
  end
  return first
end

---@param a Link|table
---@param b Link?
---@param options table?
---@return Comparison
function Comparison.run(a, b, options)
  if check.is_plain(a) and b == nil then
    a, b, options = a[1], a[2], a
  end
  local links = { Link.state(a, "link_a").link, Link.state(b, "link_b").link }
  options = check.options("im.compare", options, Comparison.keys, true)
  if layout_of(a) ~= layout_of(b) then
    check.fail("the links must carry the same bits, but have %s and %s", layout_of(a), layout_of(b))
  end
  local axis = check.axis(options)
  local state = {
    links = links,
    axis = axis,
    snr = check.snr(options[axis], axis),
    seed = check.seed(options.seed),
    n0 = {},
    frames = check.integer("frames", options.frames or 20, 1, 1000000000),
    only_a = 0,
    only_b = 0,
    both = 0,
  }
  local handles = {}
  for i, link in ipairs(links) do
    handles[i] = native.frame(Link.state(link).handle, false)
    state.n0[handles[i]] = link:n0(Link.snr(link, axis, state.snr))
  end
  for index = 1, state.frames do
    local first = count_frame(state, handles, index)
    if first and not state.a then
      local place = { [axis] = state.snr, seed = state.seed, index = index }
      state.a, state.b = a:frame(place):run(), b:frame(place):run()
      state.antenna, state.subblock = first.antenna, first.subblock
    end
  end
  state.n0 = nil
  return Comparison.new(state)
end

--- Which of the values that both detectors expose agree, and which is the first that does not.
---@param state table
---@return string?
local function first_difference(state)
  local a, b = state.a:inspect(state.subblock), state.b:inspect(state.subblock)
  local agreeing = {}
  for _, name in ipairs((explain.value_names(state.a.link, a))) do
    if explain.is_per_subcarrier(state.a.link, b[name]) then
      local ours, theirs = a[name][state.antenna], b[name][state.antenna]
      if (ours - theirs):norm() > 1e-6 * theirs:norm() then
        local gaps = (ours - theirs):abs():table()
        local n = check.position(math.max(table.unpack(gaps)), gaps) or 1
        return ("%sFirst to differ: %s, most on subcarrier %d, where a has %s and b has %s."):format(
          #agreeing > 0 and "They agree on " .. table.concat(agreeing, ", ") .. ". " or "",
          text.safe(name),
          n,
          text.complex(ours[n]),
          text.complex(theirs[n])
        )
      end
      agreeing[#agreeing + 1] = text.safe(name)
    end
  end
end

---@param state table
---@return string
function Comparison.show(state)
  local lines = {
    ("Subblocks wrong in %s at %s:"):format(
      text.count(state.frames, "frame"),
      text.decibels(state.snr, state.axis)
    ),
  }
  text.append(
    lines,
    text.columns({
      { "  only a", tostring(state.only_a), text.safe(state.links[1].label) },
      { "  only b", tostring(state.only_b), text.safe(state.links[2].label) },
      { "  both", tostring(state.both) },
    }, "lrl")
  )
  if not state.a then return table.concat(lines, "\n") .. "\nNeither is ever wrong alone." end
  lines[#lines + 1] = "\nThe first disagreement, open for stepping as .a and .b:"
  lines[#lines + 1] = "a: " .. state.a:explain(state.antenna, state.subblock)
  lines[#lines + 1] = "b: " .. state.b:explain(state.antenna, state.subblock)
  return table.concat(text.append(lines, text.wrap(first_difference(state) or "", 80)), "\n")
end

return Comparison
