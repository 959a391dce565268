//! Times kiddo for the benchmark. bench/internal/harness/peers.go describes the arguments, which follow the mode:
//! kth, or a listing of bench/internal/suites/listing.go.

use std::{env, error::Error, fs, hint::black_box, num::NonZero, path::Path, time::Instant};

use kiddo::{ImmutableKdTree, SquaredEuclidean};

type Metric = SquaredEuclidean<f64>;
type Outcome<T> = Result<T, Box<dyn Error>>;

/// The seconds after which a measurement is not repeated, as in bench/internal/harness/measure.go.
const PATIENCE: f64 = 1.0;

/// Returns the seconds of the quickest run, and the result of the last.
fn fastest<T>(repeats: usize, mut run: impl FnMut() -> T) -> (f64, T) {
    let began = Instant::now();
    let mut best = f64::INFINITY;
    let mut runs = 0;
    loop {
        let start = Instant::now();
        let result = run();
        best = best.min(start.elapsed().as_secs_f64());
        runs += 1;
        if runs >= repeats || began.elapsed().as_secs_f64() > PATIENCE {
            return (best, result);
        }
    }
}

fn read_points<const AXES: usize>(path: &Path) -> Outcome<Vec<[f64; AXES]>> {
    let bytes = fs::read(path)?;
    let (numbers, _) = bytes.as_chunks::<8>();
    let (points, _) = numbers.as_chunks::<AXES>();
    Ok(points.iter().map(|point| point.map(f64::from_ne_bytes)).collect())
}

/// Returns the seconds that the queries take, and squared distances: the k-th of each query, or else all k.
fn nearest<const AXES: usize>(
    tree: &ImmutableKdTree<f64, AXES>,
    queries: &[[f64; AXES]],
    repeats: usize,
    k: NonZero<usize>,
    only_kth: bool,
) -> (f64, Vec<f64>) {
    let skipped = if only_kth { k.get() - 1 } else { 0 };
    // Filling the buffer touches its pages before the clock starts.
    let mut squares = vec![f64::NAN; queries.len() * (k.get() - skipped)];
    let mut scratch = tree.create_scratch::<Metric>();
    let (seconds, ()) = fastest(repeats, || {
        squares.clear();
        for query in queries {
            if k.get() == 1 {
                let found = tree.query(query).nearest_one::<Metric>().with_scratch(&mut scratch).execute();
                squares.push(black_box(found).distance);
            } else {
                let found = tree.query(query).nearest_n::<Metric>(k).with_scratch(&mut scratch).execute();
                squares.extend(found[skipped..].iter().map(|item| item.distance));
            }
        }
    });
    (seconds, squares)
}

/// Returns the seconds that the queries take, and the squared distances of their sorted lists, end to end.
fn within<const AXES: usize>(
    tree: &ImmutableKdTree<f64, AXES>,
    queries: &[[f64; AXES]],
    repeats: usize,
    radius: f64,
) -> (f64, Vec<f64>) {
    let mut scratch = tree.create_scratch::<Metric>();
    let mut search = |query| tree.query(query).within::<Metric>(radius * radius).with_scratch(&mut scratch).execute();
    let (seconds, ()) = fastest(repeats, || {
        for query in queries {
            black_box(search(query));
        }
    });
    // Keeping the lists is not timed.
    (seconds, queries.iter().flat_map(search).map(|item| item.distance).collect())
}

fn measure<const AXES: usize>(mode: &str, dir: &Path, repeats: usize, tasks: &[String]) -> Outcome<()> {
    let data = read_points::<AXES>(&dir.join("data"))?;
    let queries = read_points::<AXES>(&dir.join("queries"))?;
    let (build, tree) = fastest(repeats, || ImmutableKdTree::<f64, AXES>::new_from_slice(&data));
    let tree = tree.map_err(|error| format!("{error:?}"))?;
    let mut seconds = Vec::new();
    for (i, task) in tasks.chunks(2).enumerate() {
        let asked = &queries[..task[1].parse()?];
        let (elapsed, squares) = match mode {
            "within" => within(&tree, asked, repeats, task[0].parse()?),
            _ => nearest(&tree, asked, repeats, task[0].parse()?, mode == "kth"),
        };
        let answers: Vec<u8> = squares.iter().flat_map(|square| square.sqrt().to_ne_bytes()).collect();
        fs::write(dir.join(format!("answers{i}")), answers)?;
        seconds.push(elapsed);
    }
    println!("{{\"build\": {build}, \"seconds\": {seconds:?}}}");
    Ok(())
}

fn main() -> Outcome<()> {
    let args: Vec<String> = env::args().collect();
    let [_, mode, dir, dim, repeats, tasks @ ..] = &args[..] else {
        return Err("usage: kiddo-peer MODE DIR DIM REPEATS [SIZE QUERIES]...".into());
    };
    match dim.as_str() {
        "2" => measure::<2>(mode, Path::new(dir), repeats.parse()?, tasks),
        "3" => measure::<3>(mode, Path::new(dir), repeats.parse()?, tasks),
        _ => Err(format!("this program is compiled for 2 and 3 dimensions, not {dim}").into()),
    }
}
