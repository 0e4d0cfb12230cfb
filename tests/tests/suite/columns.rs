//! `column`: tables as people save them.

use crate::Scratch;
use crate::samples::seeds;
use boxprune::*;

/// The column as the compiler has it, or the error.
fn read(scratch: &Scratch, table: impl AsRef<[u8]>, header: &str) -> Result<String, String> {
    std::fs::write(scratch.0.join("data.csv"), table).unwrap();
    let model = format!(r#"var x; x == 0; output all = column("data.csv", "{header}");"#);
    std::fs::write(scratch.0.join("model.bp"), model).unwrap();
    let source =
        Loader::file(scratch.0.join("model.bp")).to_macro().map_err(|error| error.to_string())?;
    Ok(source.split_once("all = ").unwrap().1.split_once(';').unwrap().0.to_owned())
}

#[test]
fn every_way_to_save_a_table_gives_the_same_numbers() {
    let scratch = Scratch::new("saved");
    for (seed, mut random, _) in seeds(300) {
        let separator = [",", ";", "\t"][random.usize(..3)];
        let mark = if random.bool() { "," } else { "." };
        let quotes_all = random.bool();
        let cell = |text: &str| match quotes_all
            || text.contains([separator.chars().next().unwrap(), '"', '\n'])
        {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text.to_owned(),
        };
        let position = random.usize(..3);
        let line = |wanted: &str, others: [&str; 2]| {
            let mut cells = others.map(cell).to_vec();
            cells.insert(position, cell(wanted));
            cells.join(separator)
        };

        let mut lines = vec!["Run 3, with \"new\" probes; cold".to_owned(); random.usize(..3)];
        lines.push(line("T (°C)", ["time, s", "note"]));
        for number in ["-0.5", "12", "1.250", "3.5E-3", "+7."] {
            lines.push(line(
                &number.replace('.', mark),
                ["12:30", ["", "said \"no\"; twice,\nthen left"][random.usize(..2)]],
            ));
            lines.extend(
                [String::new(), separator.repeat(2)].into_iter().filter(|_| random.u8(..5) == 0),
            );
        }
        let end = ["\n", "\r\n", "\r"][random.usize(..3)];
        let text = lines.join(end) + ["", end][random.usize(..2)];
        let bytes = match random.u8(..4) {
            0 => format!("\u{FEFF}{text}").into_bytes(),
            1 => format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            2 => text.chars().map(|own| own as u8).collect(),
            _ => text.clone().into_bytes(),
        };
        assert_eq!(
            read(&scratch, bytes, "T (°C)").as_deref(),
            Ok("[-0.5, 12, 1.25, 0.0035, 7]"),
            "seed {seed}:\n{text}"
        );
    }
}

#[test]
fn what_could_be_misread_is_an_error_with_its_line() {
    let scratch = Scratch::new("misread");
    for (table, line, cause) in [
        ("a,b\n1,2\n,3\n", 3, "the cell is empty"),
        ("a,b\n1,2\n\nn/a,3\n", 4, "`n/a` is not a number"),
        ("a;b\n1.234,5;2\n", 2, "is not a number"),
        ("a,b\n1 234,2\n", 2, "is not a number"),
        ("a,b\nNaN,2\n", 2, "is not a number"),
        ("a,b\n1e99999,2\n", 2, "is not a number"),
        ("a,b\n1,5,2,5\n", 2, "has 4 cells"),
        ("b,a,c\n1,2\n", 2, "has 2 cells"),
        ("a,b\n\"1\"2,3\n", 2, "a quote is not closed"),
        ("a,b\n1,\"open\n2,3\n", 2, "a quote is not closed"),
        ("a,b,a\n1,2,3\n", 1, "several columns"),
        ("a;b\n1,5;1\n2.5;1\n", 3, "both decimal points and decimal commas"),
        ("a,b\n\"1,250\",2\n", 2, "may set off thousands"),
        ("a;b\n1.250;2\n", 2, "may set off thousands"),
        ("a\tb\n1.250\t0,5\n", 2, "may set off thousands"),
        ("a\tb\n1.250\t2\n", 2, "may set off thousands"),
        ("a;day\n1.250;3.10\n", 2, "may set off thousands"),
        ("b,a,note\n1,1,250,\n", 2, "has 4 cells"),
        ("a\n1,250\n", 2, "may set off thousands"),
        ("title\na,b\n", 2, "has no number under it"),
        ("b;a;c,a\n1;2;3\n", 1, "more than one kind of separator"),
    ] {
        let message = read(&scratch, table, "a").unwrap_err();
        assert!(
            message.contains(&format!("line {line} of `data.csv`")) && message.contains(cause),
            "{table:?}: {message}"
        );
    }
    assert!(
        read(&scratch, "My run\ntime;mass\n1;2\n", "a")
            .unwrap_err()
            .contains("it has `time`, `mass`")
    );
    assert!(
        read(&scratch, "a\n".to_owned() + &"1\n".repeat(200_001), "a")
            .unwrap_err()
            .contains("line 200002")
    );

    for (table, expected) in [
        ("a;b\n1,250;2\n", "[1.25]"),
        ("a\tb\n1.250\t0.5\n", "[1.25]"),
        ("a,b\n1.250,2\n", "[1.25]"),
        ("a\n1.250\n", "[1.25]"),
        ("a\n0,25\n", "[0.25]"),
        ("b, \"a\"\n1, −2\n", "[-2]"),
    ] {
        assert_eq!(read(&scratch, table, "a").as_deref(), Ok(expected), "{table:?}");
    }
}

#[test]
fn the_numbers_of_a_file_are_a_part_of_the_fingerprint() {
    let scratch = Scratch::new("fingerprint-of-data");
    let model = |table: &str| {
        read(&scratch, table, "a").unwrap();
        Loader::file(scratch.0.join("model.bp")).load().unwrap()
    };
    let report = Solver::new().solve(&model("a\n1\n2\n")).unwrap();
    assert!(Solver::new().resume(&model("a;b\n1,0;x\n2;y\n"), &report).is_ok());
    assert!(Solver::new().resume(&model("a\n1\n3\n"), &report).is_err());

    let builder = Builder::new();
    let x = builder.var("x", ..);
    builder.constrain(
        x.equals(builder.column(scratch.0.join("data.csv"), "a").unwrap().iter().sum::<Expr>()),
    );
    crate::assert_roots(&Solver::new().solve(&builder.build().unwrap()).unwrap(), &[&[4.0]]);
    assert_eq!(
        builder.column(scratch.0.join("data.csv"), "b").unwrap_err().kind(),
        ErrorKind::File
    );
}
