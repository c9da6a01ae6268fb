-- A scheme of your own: OFDM-IM in which the number of active subcarriers varies too.
-- Each of four subcarriers is 0, +1 or -1. Of those 81 words, the 64 with the least energy carry 6 bits.
local words = {}
for active = 0, 4 do
  for number = 0, 80 do
    local word = im.array{number % 3, number // 3 % 3, number // 9 % 3, number // 27} - 1
    if word:abs2():sum() == active and #words < 64 then words[#words + 1] = word end
  end
end
local book = im.codebook(words)
print(book)

local link = im.link{scheme = book, tx = 1, rx = 2, label = "variable k, BPSK"}
local fixed = link:with{scheme = "ofdm-im", mod = "qpsk", detector = "ml", label = "(4,2), QPSK"}
local snr = im.range(0, 24, 3)
local result = im.sweep{link, fixed, snr = snr, min_ber = 1e-5, plot = false}
result:plot{
  im.theory(link, "ml-bound", snr),
  title = "1x2, 6 bits on 4 subcarriers",
  file = "variable-k.png",
}
