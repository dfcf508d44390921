//! The inputs of the benchmarks. The tests of scale use smaller ones of the same kinds.

/// n-Ping (section 6.1), with every message written out.
pub(crate) fn n_ping(n: usize) -> String {
    format!("protocol NPing(a, b) = fix t ->\n{}  t\n", "  (a -> b) ping (b -> a) pong\n".repeat(n))
}

/// Ping-pong (section 6.1). A round trip is nine steps, three of them for counting.
pub(crate) fn ping_pong(rounds: usize) -> String {
    format!(
        "protocol PingPong = fix t -> choice a {{ (a -> b) ping:int (b -> a) pong:int t, (a -> b) stop finish }}
program Main = let x, y = PingPong in
  ( letrec A(x, n) =
      let done = n == 0 in
      if done then let x = send x#b#stop () in close x
      else let x = send x#b#ping n in let pong(m, x) = recv x#b in let m = m - 1 in A(x, m)
    in A(x, {rounds})
  | letrec B(y) = match recv y#a with {{ ping(n, y) -> let y = send y#a#pong n in B(y); stop(_, y) -> close y }}
    in B(y) )
"
    )
}

/// A program of `n` sends in a row, and as many receives.
pub(crate) fn sends(n: usize) -> String {
    let sender: String =
        (0..n).map(|i| format!("    let x{} = send x{i}#b#m {i} in\n", i + 1)).collect();
    let receiver: String =
        (0..n).map(|i| format!("    let m(_, y{}) = recv y{i}#a in\n", i + 1)).collect();
    let protocol = "  (a -> b) m:int\n".repeat(n);
    format!(
        "protocol Line =\n{protocol}  finish\nprogram Main = let x0, y0 = Line in (\n{sender}    0\n  |\n{receiver}    0 )\n"
    )
}

/// Chameleons (section 6.1), for ever. Each has a session with the broker, which pairs it with
/// another by handing both an end of a new session. So `sessions` are live at all times.
pub(crate) fn chameleons(sessions: usize) -> String {
    format!(
        "protocol Meet = (l -> r) colour:int (r -> l) colour:int finish
protocol Mall = fix t -> (c -> b) ready choice b {{ (b -> c) left:Meet@l t, (b -> c) right:Meet@r t }}
program Main =
  letrec Chameleon(x, own) =
    let x = send x#b#ready () in
    match recv x#b with {{
      left(l, x) -> let l = send l#r#colour own in let colour(other, l) = recv l#r in Chameleon(x, other);
      right(r, x) -> let colour(other, r) = recv r#l in let r = send r#l#colour own in Chameleon(x, other)
    }} in
  letrec Broker(p, q) =
    let ready(_, p) = recv p#c in let ready(_, q) = recv q#c in
    let l, r = Meet in
    let p = send p#c#left l in let q = send q#c#right r in Broker(p, q) in
  letrec Spawn(n) =
    let done = n <= 0 in
    if done then 0
    else let x, p = Mall in let y, q = Mall in let m = n - 2 in (Chameleon(x, 0) | Chameleon(y, 1) | Broker(p, q) | Spawn(m))
  in Spawn({sessions})
"
    )
}

/// `n` choices in a row, each a protocol whose two branches go on with the next. The first is `C0`.
pub(crate) fn choices(n: usize) -> String {
    let choice = |i| {
        format!(
            "protocol C{i} = choice a {{ (a -> b) l (b -> c) l C{0}, (a -> b) r (b -> c) r C{0} }}\n",
            i + 1
        )
    };
    (0..n).map(choice).collect::<String>() + &format!("protocol C{n} = finish\n")
}

/// The same in Scribble, where a choice's continuation is simply the next statement.
pub(crate) fn scribble_choices(n: usize) -> String {
    let choice = "  choice at A { l() from A to B; l() from B to C; } or { r() from A to B; r() from B to C; }\n";
    format!("global protocol Choices(role A, role B, role C) {{\n{}}}\n", choice.repeat(n))
}

/// A token that goes round `n` roles for ever.
pub(crate) fn ring(n: usize) -> String {
    let hops: String =
        (0..n).map(|i| format!("  (r{i} -> r{}) token:int\n", (i + 1) % n)).collect();
    format!("protocol Ring = fix t ->\n{hops}  t\n")
}

/// `pairs` sessions that loop side by side, each through 10 states: 10 to the power `pairs`, and
/// one before each session starts. Their labels differ, so that no two are renamings of each other.
pub(crate) fn independent_loops(pairs: usize) -> String {
    let messages: String =
        (0..pairs).map(|i| format!("protocol P{i} = fix t -> (a -> b) m{i} t\n")).collect();
    let starts: String = (0..pairs).map(|i| format!("let x{i}, y{i} = P{i} in ")).collect();
    // The sender has 2 places to be and the receiver 5.
    let pair = |i| {
        format!(
            "letrec A(x) = let x = send x#b#m{i} () in A(x) in A(x{i})
  | letrec B(y) = let m{i}(_, y) = recv y#a in print 1 in print 2 in B(y) in B(y{i})"
        )
    };
    format!(
        "{messages}program Main = {starts}\n  ( {} )\n",
        (0..pairs).map(pair).collect::<Vec<_>>().join("\n  | ")
    )
}

/// Loops whose lengths are the first `count` primes. A bystander must follow them all at once, so
/// its type has as many states as their product.
pub(crate) fn prime_loops(count: usize) -> String {
    let primes = (2..).filter(|&n: &usize| (2..n).all(|divisor| n % divisor != 0)).take(count);
    let branch = |prime| format!("(a -> b) p{prime} fix t -> {}t", "(b -> c) m ".repeat(prime));
    format!(
        "protocol Primes = choice a {{\n  {}\n}}\n",
        primes.map(branch).collect::<Vec<_>>().join(",\n  ")
    )
}
