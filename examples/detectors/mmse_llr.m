% The MMSE-LLR detector in Octave, for a whole batch of subblocks at once.
% It takes y(b, n, r) and h(b, n, r, t). It returns x(b, t, n), and what led to it.
function answer = detect(y, h, n0, link)
  [B, N, R, T] = size(h);
  rho = link.k / link.n / n0;
  y = reshape(y, B * N, R);
  h = reshape(h, B * N, R, T);

  gram = zeros(B * N, T, T);
  for t = 1:T
    gram(:, t, :) = sum(conj(h(:, :, t)) .* h, 2);
    gram(:, t, t) = gram(:, t, t) + 1 / rho;
  end
  inverse = invert_each(gram);
  by_antenna = @(values) permute(reshape(values, B, N, T), [1, 3, 2]);
  estimate = by_antenna(sum(inverse .* sum(conj(h) .* y, 2), 3));
  diagonal = by_antenna(real(inverse(:, 1:T + 1:T * T)));
  gain = 1 - diagonal / rho;
  variance = n0 * gain .* diagonal;

  % fit(b, t, n, m): ln of how much likelier symbol m is than an empty subcarrier
  points = reshape(link.points, 1, 1, 1, []);
  fit = (abs(estimate) .^ 2 - abs(estimate - gain .* points) .^ 2) ./ variance;
  [best, symbol] = max(fit, [], 4);
  llr = best + log(sum(exp(fit - best), 4));

  % link.patterns(row, n) is 1 where that row of the look-up table is active.
  [~, row] = max(reshape(llr, B * T, N) * link.patterns', [], 2);
  x = reshape(link.patterns(row, :), B, T, N) .* reshape(link.points(symbol), B, T, N);
  answer = struct("x", x, "estimate", estimate, "gain", gain, "variance", variance, "llr", llr);
end

% Gauss-Jordan on all matrices a(i, :, :) together. They are positive definite, so it needs no pivots.
function inverse = invert_each(a)
  T = size(a, 2);
  both = cat(3, a, repmat(reshape(eye(T), 1, T, T), size(a, 1), 1));
  for t = 1:T
    row = both(:, t, :) ./ both(:, t, t);
    both = both - both(:, :, t) .* row;
    both(:, t, :) = row;
  end
  inverse = both(:, :, T + 1:end);
end
