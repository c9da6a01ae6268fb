-- The list of k-best, as explain shows it.
local native = require "imlab.native"
local sets = require "imlab.reports.sets"
local text = require "imlab.util.text"

local SHOWN_ENTRIES, SHOWN_ANTENNAS = 4, 4

--- The place in a list of what a signal[t][g][n] has on one subcarrier, if it is there.
---@param list Array
---@param signal Array
---@param g integer
---@param n integer
---@return integer?
local function place_in(list, signal, g, n)
  local vector = {}
  for t = 1, #signal do
    vector[t] = signal[t][g][n]
  end
  vector = native.array(vector)
  for place = 1, #list do
    if (list[place] - vector):norm() < 1e-9 then return place end
  end
end

--- The first subcarrier on which the antenna is wrong, or else the one with the closest runner-up.
---@param frame Frame
---@param t integer
---@param g integer
---@param metrics Array
---@return integer
local function telling_subcarrier(frame, t, g, metrics)
  local closest, least = 1, math.huge
  for n = 1, frame.link.n do
    if (frame.x[t][g][n] - frame.decided[t][g][n]):abs() > 1e-9 then return n end
    local gap = metrics[n][math.min(2, #metrics[n])] - metrics[n][1]
    if gap < least then
      closest, least = n, gap
    end
  end
  return closest
end

---@param frame Frame
---@param t integer
---@param g integer
---@param inside table
---@return string[]
return function(frame, t, g, inside)
  local n = telling_subcarrier(frame, t, g, inside.list_metrics)
  local list, metrics = inside.list[n], inside.list_metrics[n]
  local sent, decided = place_in(list, frame.x, g, n), place_in(list, frame.decided, g, n)
  local last = math.min(frame.link.tx, math.max(t, SHOWN_ANTENNAS))
  local first, rows = math.max(1, last - SHOWN_ANTENNAS + 1), { { "  ", "metric" } }
  for antenna = first, last do
    table.insert(rows[1], "tx " .. antenna)
  end
  for place = 1, #list do
    if place <= SHOWN_ENTRIES or place == sent or place == decided then
      local row = { "  " .. place, text.number(metrics[place]) }
      for antenna = first, last do
        row[#row + 1] = text.complex(list[place][antenna])
      end
      row[#row + 1] = place == sent and (place == decided and "both" or "sent")
        or place == decided and "decided"
        or nil
      rows[#rows + 1] = row
    end
  end
  local heading = ("  The list of %d on %s %d, with |y - Hx|^2. What was sent is %s."):format(
    #list,
    (sets.unit(frame.link)),
    n,
    sent and "number " .. sent or "not in it"
  )
  return text.append({ heading }, text.columns(rows))
end
