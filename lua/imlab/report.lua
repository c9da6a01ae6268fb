-- Results as tables of text.
local text = require "imlab.text"

local report = {}

---@param point Point
---@return string
local function interval(point)
  if point.errors == 0 then return "below " .. text.rate(point.ber_high) end
  return text.rate(point.ber_low) .. ".." .. text.rate(point.ber_high)
end

---@param point Point
---@return string
function report.state(point)
  return point.stop == "running" and ("%d %%"):format(math.floor(100 * point.progress))
    or point.stop
end

---@param key string
---@return fun(point: Point): string
local function count(key)
  return function(point) return tostring(point[key]) end
end

local SNR = { "Eb/N0", function(point) return ("%g"):format(point.snr) end }
local BER = { "BER", function(point) return text.rate(point.ber) end }
local FER = { "FER", function(point) return text.rate(point.fer) end }
local RATE = { "bit/s/Hz", function(point) return ("%.3f"):format(point.rate) end }
local FRAMES, ERRORS = { "frames", count("frames") }, { "errors", count("errors") }
local INDEX, SYMBOL = { "index", count("index_errors") }, { "symbol", count("symbol_errors") }
local INTERVAL, STOP = { "95 % interval", interval }, { "stop", report.state }
local SPEED = {
  "Mbit/s",
  function(point) return text.number(point.bits / math.max(point.seconds, 1e-9) / 1e6) end,
}

---@param curve Curve
---@return table[]
local function columns_of(curve)
  if curve.kind == "rate" then return { SNR, FRAMES, RATE, STOP } end
  if curve.kind ~= "simulation" then return { SNR, BER } end
  local columns = { SNR, FRAMES, ERRORS, BER, INTERVAL, INDEX, SYMBOL, SPEED, STOP }
  if curve.link.code ~= "none" then table.insert(columns, 6, FER) end
  return columns
end

--- Each curve's label, heading and rows. Curves with the same columns are aligned together.
---@param curves Curve[]
---@param width integer?
---@return string[]
function report.result(curves, width)
  local groups, lines = {}, {}
  for _, curve in ipairs(curves) do
    local columns, rows = columns_of(curve), {}
    for i = 0, #curve do
      rows[i + 1] = {}
      for j, column in ipairs(columns) do
        rows[i + 1][j] = i == 0 and column[1] or column[2](curve[i])
      end
    end
    groups[#columns] = text.append(groups[#columns] or {}, rows)
  end
  for size, rows in pairs(groups) do
    local align = size > 3 and ("r"):rep(size - 1) .. "l" or ""
    groups[size] = text.columns(rows, align)
    for _, line in ipairs(groups[size]) do
      if #line > (width or 80) then
        groups[size] = text.columns(rows, align, " ")
        break
      end
    end
  end
  for i, curve in ipairs(curves) do
    if i > 1 then lines[#lines + 1] = "" end
    lines[#lines + 1] = text.safe(curve.label)
    local group = groups[#columns_of(curve)]
    local first = group.next or 1
    group.next = first + #curve + 1
    table.move(group, first, group.next - 1, #lines + 1, lines)
  end
  return lines
end

---@param curve Curve
---@return string[]
function report.curve(curve) return report.result { curve } end

---@param point Point
---@return string[]
function report.point(point)
  if point.rate then return { ("%g dB: %.3f bit/s/Hz"):format(point.snr, point.rate) } end
  local lines = { ("%g dB: BER %s"):format(point.snr, text.rate(point.ber)) }
  if not point.frames then return lines end
  lines[1] = ("%s, 95 %% interval %s"):format(lines[1], interval(point))
  lines[2] = ("  %d of %d bits and %d of %d frames wrong; stop: %s"):format(
    point.errors,
    point.bits,
    point.frame_errors,
    point.frames,
    point.stop
  )
  if point.failing[1] then
    lines[3] = "  failing frames, which :frame(i) opens: " .. table.concat(point.failing, ", ")
  end
  return lines
end

return report
