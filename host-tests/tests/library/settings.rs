//! The lists of settings, and the reader of bank files.

use std::io::ErrorKind;

use halfwin::settings::{Kind, SettingError, Settings};
use halfwin::video::Denoising;
use halfwin::{Bank, Config, Flow, Kernel, Preset};

#[test]
fn the_defaults_are_those_of_the_types() {
    let mut usual = Denoising::new(Preset::Best);
    usual.measure_chroma = true;
    assert_eq!(Denoising::settings().finish(), Ok(usual));
    assert_eq!(Config::settings().finish(), Ok(Config::new(Kernel::Wmc, 1)));
    assert_eq!(
        Flow::settings().finish(),
        Ok(Config::new(Kernel::Flow(Flow::DENOISE), 1))
    );
}

/// Each value at the end of a range must give a result of its own, and each beyond it an error.
fn every_setting_counts<T: PartialEq>(list: fn() -> Settings<T>) {
    for setting in list().list() {
        let (good, bad): (Vec<String>, _) = match setting.kind {
            Kind::Bank => continue,
            Kind::Switch => (vec!["false".into(), "true".into()], "yes".into()),
            Kind::Number(least, most) => (
                vec![least.to_string(), most.to_string()],
                (most + 0.001).to_string(),
            ),
            Kind::Integer(least, most) => (
                vec![least.to_string(), most.to_string()],
                (most + 1).to_string(),
            ),
            Kind::Sixteenths => (vec!["1/16".into(), "1".into()], "0.3".into()),
            Kind::Choice(choices) => (
                choices().iter().map(|choice| choice.0.into()).collect(),
                "0".into(),
            ),
            other => panic!("no values of {other:?}"),
        };
        let with = |text: &str| {
            let mut settings = list();
            setting
                .needs
                .into_iter()
                .try_for_each(|other| settings.set(other, "1"))?;
            settings.set(setting.name, text)?;
            settings.finish()
        };
        let results = Vec::from_iter(good.iter().map(|text| with(text).unwrap()));
        assert!(
            results.windows(2).all(|pair| pair[0] != pair[1]),
            "{}",
            setting.name
        );
        assert!(with(setting.default).is_ok() && with("auto").is_ok() == setting.auto.is_some());
        for text in [&bad, "nan", "inf", "", "-65536", "1/0"] {
            let error = with(text).err().unwrap().to_string();
            assert!(
                error.starts_with(&format!("{} must be ", setting.name)),
                "{error}"
            );
        }
    }
}

#[test]
fn every_setting_has_an_effect_and_limits() {
    every_setting_counts(Denoising::settings);
    every_setting_counts(Config::settings);
    every_setting_counts(Flow::settings);
}

#[test]
fn a_bank_is_read_once_and_replaces_the_kernel() {
    let (folder, Kernel::Learned(shipped)) = (tempfile::tempdir().unwrap(), Kernel::DENOISE) else {
        panic!("the shipped kernel is a bank");
    };
    let read = |bytes: &[u8]| {
        std::fs::write(folder.path().join("bank"), bytes)?;
        Bank::read(folder.path().join("bank"))
    };
    let text = shipped.to_string().into_bytes();
    let bank = read(&text).unwrap();
    assert!(bank == shipped && std::ptr::eq(bank, read(&text).unwrap()));
    let long = [&text[..], &[b'\n'; 1 << 20]].concat();
    for (bytes, why) in [
        (&long[..], "over 1 MiB"),
        (b"\xFF\xFEh\0", "UTF-16"),
        (&text[..200], "line"),
    ] {
        let error = read(bytes).unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidData && error.to_string().contains(why),
            "{error}"
        );
    }

    let mut settings = Config::settings();
    settings.set_bank(bank).unwrap();
    assert_eq!(settings.finish(), Ok(Config::new(Kernel::DENOISE, 1)));
    settings.set("kernel", "tv").unwrap();
    assert_eq!(
        settings.finish(),
        Err(SettingError::Conflict("kernel", "bank"))
    );
    assert_eq!(
        Flow::settings().set_bank(bank),
        Err(SettingError::Unknown("bank".into()))
    );
}
