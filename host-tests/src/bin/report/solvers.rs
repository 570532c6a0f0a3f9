//! Behind `cargo xtask solvers`: how far above the minimum the filtering solver comes to rest.

use anyhow::{Result, ensure};
use halfwin::solve::{Lambda, Power, Regularizer, Variational};
use halfwin::{I16F16, U16F16};
use halfwin_host_tests::float::solve::least_tv_energy;
use halfwin_host_tests::{library, noise, photos, table};

pub fn run() -> Result<()> {
    let image = noise::gaussian(&photos::shipped("authors/camera.png"), 15.0, 1);
    let observed = library::levels(&image);
    table::heading(
        "tv-l2 on a photo with noise of sigma 15, against Chambolle's method",
        &[
            "lambda",
            "iterations",
            "energy at the start",
            "at the end",
            "the minimum",
            "above it",
        ],
    );
    for lambda in [0.05, 0.1, 0.2, 1.0, 5.0] {
        let (mut estimate, weight) = (observed.clone(), Lambda::Constant(U16F16::from_num(lambda)));
        let mut solver = Variational::new(
            Regularizer::TvL2,
            Power(2.0),
            weight,
            &observed,
            image.width,
            &mut estimate,
        )?;
        let start: f64 = solver.energy().total().to_num();
        let count = 1
            + (0..)
                .take_while(|_| solver.iterate() > 0 && solver.change() > I16F16::lit("0.01"))
                .count();
        let end: f64 = solver.energy().total().to_num();
        let [low, least] =
            least_tv_energy(&image.map(|pixel| f64::from(pixel) / 255.0), lambda, 4000);
        ensure!(
            least < 1.005 * low,
            "the reference has not converged: {low} to {least}"
        );
        println!(
            "| {lambda} | {count} | {start:.0} | {end:.0} | {least:.0} | {:.0}% |",
            100.0 * (end / least - 1.0)
        );
    }
    Ok(())
}
