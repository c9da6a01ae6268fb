-- The warning that a link's detector will take long, before it starts.
local text = require "imlab.util.text"

---@param effort Effort
---@return string
local function remedy(effort)
  if not effort.quicker then
    return "no other detector is much quicker, so use a smaller frame, subblock or constellation"
  end
  local time = effort.quicker_seconds < 1 and "less than a second"
    or "about " .. text.duration(effort.quicker_seconds)
  return ('detector = "%s" would take %s'):format(effort.quicker, time)
end

--- Warns once for each link and engine.
---@param state table a link's
---@param engine string
---@param soft boolean whether LLRs are wanted even without a code
return function(state, engine, soft)
  state.warned_of_slowness = state.warned_of_slowness or {}
  if state.warned_of_slowness[engine] then return end
  local effort = state.handle:effort(engine == "fast", soft)
  if not effort then return end
  state.warned_of_slowness[engine] = true
  text.warn(
    'warning: detector "%s" will take roughly %s for each frame of %s%s; %s',
    state.info.detector,
    text.duration(effort.seconds),
    state.link.label,
    engine == "fast" and "" or " on the reference engine",
    remedy(effort)
  )
end
