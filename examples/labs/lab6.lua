-- Lab 6: design a codebook.
local lab = require "imlab.lab"

lab.begin("Lab 6: design a codebook",
  "find the weak spot of the paper's table, and design 16 words that beat it at the same rate.")

set{tx = 1, rx = 1, n = 4, k = 2, mod = "bpsk", detector = "ml", snr = 20}
local paper = current.link

lab.pause[[
A scheme is only a list of words. Type current.link.codebook to see the paper's 16, each of which
carries 4 bits on 4 subcarriers. im.spectrum(current.link) lists the ways to mistake one for another.]]

lab.ask{
  "Which mistake is the commonest at high SNR?",
  choices = {"a wrong sign on one subcarrier", "a wrong pair of subcarriers", "both signs wrong"},
  answer = "a",
  hint = "Two words are mistaken when all the subcarriers on which they differ fade together.",
  why = "Those words differ on one subcarrier, so one fade is enough. The diversity order is 1.",
}

local guess = lab.predict[[
Suppose that any two words differed on at least two subcarriers, at the same rate and energy. How
many dB would that gain at BER 1e-4?]]

---@param link Link
---@return number
local function snr_needed(link)
  return (im.theory(link, "ml-bound", im.range(0, 80, 2)):snr_at(1e-4)) or math.huge
end

lab.ask{
  ([[
The paper's table needs %.1f dB for BER 1e-4, by the union bound. Design 16 words on 4 subcarriers that
need at least 6 dB less. Word i carries the bits of i - 1, and imlab scales the words to the same
energy. Try your design like this, and hand it in with answer(book):

  j = im.complex(0, 1)
  book = im.codebook{{1, 0, 1, 0}, {j, 0, j, 0}, ...}
  set{scheme=book}
  im.theory(current.link, "ml-bound", im.range(0, 40, 2)):snr_at(1e-4)]]):format(snr_needed(paper)),
  judge = function(given)
    if getmetatable(given) == "link" then given = given.codebook end
    if getmetatable(given) ~= "codebook" then lab.wait("hand in what im.codebook returns, as in answer(book)") end
    if given.size ~= 16 or given.n ~= 4 or (given.tx or 1) ~= 1 then
      lab.wait("for the same rate it needs 16 words on 4 subcarriers of one antenna")
    end
    set(paper:with{scheme = given})
    local gain = snr_needed(paper) - snr_needed(current.link)
    print(("Its diversity order is %d, and it gains %.1f dB."):format(given.diversity, gain))
    return gain >= 6,
      given.diversity < 2 and "some words still differ on one subcarrier" or "spread the words further apart"
  end,
  solution = function()
    local words = {}
    for _, pattern in ipairs{{1, 0, 1, 0}, {0, 1, 0, 1}, {1, 0, 0, 1}, {0, 1, 1, 0}} do
      for _, symbol in ipairs(im.link{mod = "qpsk"}.points) do words[#words + 1] = im.array(pattern) * symbol end
    end
    return im.codebook(words)
  end,
  hint = [[
Keep the four patterns. In place of a sign on each active subcarrier, send one of four symbols on both:

  words[#words + 1] = im.array{1, 0, 1, 0} * symbol]],
  why = ("You guessed %g dB. With twice the diversity order, the gain grows as the BER falls."):format(guess),
}

lab.ask{
  "Your design is now the current link. Measure it with sweep{snr={10, 15, 20}}. What is its BER at 20 dB?",
  answer = function()
    local link = paper:with{scheme = current.link.codebook}
    if snr_needed(link) > snr_needed(paper) - 6 then lab.wait("type set{scheme=book}, with a book that gains 6 dB") end
    return lab.measured(link, 20, "run that sweep first")[1].ber
  end,
  within = "2%",
  solution = function() sweep{snr = 20} end,
  why = ("The paper's table has about %.1e there."):format(im.theory(paper, "ml-bound", 20)[1].ber),
}

lab.ask{
  "What does your design cost, at low SNR or in the receiver? Answer in a sentence or two.",
  free = true,
}

lab.finish()
