use std::io::{self, ErrorKind};

use rand::RngExt;

use super::*;

const SAMPLES: [&str; 12] = [
    "c café\np max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 1.5\n",
    "p min 3 2\nn 1 4\nn 3 -4\na 1 2 1 5 -2\na 2 3 0 6 1\n",
    "p asn 4 2\nn 1\nn 2\na 1 3 5\na 2 4 6\n",
    "%%MatrixMarket matrix coordinate real symmetric\n% é\n3 3 2\n2 1 1.5\n3 2 4\n",
    "%%MatrixMarket matrix array integer skew-symmetric\n2 2\n0\n",
    "Title\nfrom;to;capacity;cost\nZürich;\"a;b\";1,5;2\n\"a;b\";Genève;3;4\n",
    "p edge 3 2\ne 1 2\ne 2 3\n",
    "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n~ é\n1 2 3 4 5;\n",
    ";Zürich;Bern\nAnn;1,5;\nBob;2;3\n",
    "who,choice 1,choice 2\nAnn,é,b\nBob,b\n",
    "id,to_bus,from_bus,Type\n1,2,3,Undirected\n2,3,4,Undirected\n",
    "# u v\n1 2\n2 30\n30 1\n4 1\n",
];

/// Gives one byte a call, and is interrupted in between.
pub(super) struct Trickle<'a>(pub &'a [u8], pub bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 { Err(ErrorKind::Interrupted.into()) } else { self.0.read(&mut buffer[..1]) }
    }
}

fn encodings(text: &str) -> [Vec<u8>; 7] {
    let marked = format!("\u{FEFF}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    [
        text.into(),
        marked.clone().into(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ]
}

#[test]
fn encodings_line_endings_and_chunking_make_no_difference() {
    let options = ReadOptions::default();
    for sample in SAMPLES {
        let clean = format!("{:?}", parse(sample, &options).unwrap());
        let endings = ["\n", "\r\n", "\r", " \n\n"].map(|ending| sample.replace('\n', ending));
        let ends = [sample.trim_end().into(), format!("{sample}\x1A"), format!("{}\x1A", sample.trim_end())];
        for bytes in endings.iter().chain(&ends).flat_map(|text| encodings(text)) {
            assert_eq!(format!("{:?}", parse(&bytes, &options).unwrap()), clean);
            assert_eq!(
                format!("{:?}", read(Trickle(&bytes, false), &options, &Control::default()).unwrap().problem),
                clean
            );
        }
    }
}

#[test]
fn a_long_file_keeps_its_labels_and_line_numbers() {
    let label = |index: usize| if index % 5000 == 4999 { format!("é{index}") } else { format!("vertex {index}") };
    let file: String = (0..20_000).map(|index| format!("{},{},1\r\n", label(index), label(index + 1))).collect();
    for bytes in encodings(&file) {
        let Ok(FileProblem::Network { graph, labels, .. }) = parse(bytes, &ReadOptions::default()) else { panic!() };
        assert_eq!(labels, Some(FileLabels::Text((0..=20_000).map(label).collect())));
        assert!(graph.heads().iter().copied().eq(1..=20_000));
    }
    refuses(&encodings(&(file + "a,b,x")).map(|bytes| (bytes, 20_001, "not a number")));
}

#[test]
fn damaged_text_is_refused() {
    refuses(&[
        (&b"a,b\nb,c\0\n"[..], 2, "NUL"),
        (b"a,\xC3\xA9\n\xE9,b\n", 2, "not valid UTF-8"),
        (b"\xEF\xBB\xBFa,b\n\xE9,b\n", 2, "not valid UTF-8"),
        (b"a,b\nb,\xCC\xEE\xF1\xEA\xE2\xE0\n", 2, "save the file as UTF-8"),
        (b"\xFF\xFEa\0,\0b\0\n\0c", 0, "UTF-16"),
    ]);
}

#[test]
fn endless_input_meets_a_limit() {
    let endless = read(io::repeat(b'7'), &ReadOptions::default(), &Control::default());
    assert!(matches!(endless, Err(Error::Input(message)) if message.cause.starts_with("line 1: the line is longer")));
    let control = Control::default().with_time_limit(0.01).unwrap();
    assert!(matches!(read(io::repeat(b'\n'), &ReadOptions::default(), &control), Err(Error::TimeLimit(_))));
    refuses(&[(format!("1,2\n{}\n", "1,".repeat(MAX_CELLS)), 2, "more cells")]);
}

#[test]
fn errors_of_the_source_pass_through() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(ErrorKind::UnexpectedEof.into())
        }
    }
    let result = read("1 2\n".repeat(1000).as_bytes().chain(Broken), &ReadOptions::default(), &Control::default());
    assert!(matches!(result, Err(Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof));
}

#[test]
fn mutated_and_random_bytes_never_panic() {
    const PIECES: &str = "\n~\r~ ~\t~,~;~\"~#~%~-~.~e~0~1~9~inf~nan~\u{FEFF}~\u{A0}~é~\x1A~from~to~cost~weight~c ~a ~n ~\
                          9223372036854775807~-9223372036854775808~4294967296~1e308~array~general~pattern";
    let pieces: Vec<_> = PIECES.split('~').map(str::as_bytes).collect();
    let options = [ReadOptions::default(), bipartite(), directed(false), columns("tail=1 cost=2"), columns("head=to")];
    let (mut random, mut accepted) = (Control::default().generator(1), 0);
    for round in 0..20_000 {
        let mut bytes: Vec<u8> = SAMPLES.get(round % (SAMPLES.len() + 2)).map_or(Vec::new(), |&sample| sample.into());
        for _ in 0..random.random_range(1..if bytes.is_empty() { 40 } else { 5 }) {
            let start = random.random_range(0..=bytes.len());
            let end = bytes.len().min(start + random.random_range(0..3));
            match random.random_range(0..12) {
                0 => bytes.truncate(start),
                1 => bytes.insert(start, random.random()),
                _ => drop(bytes.splice(start..end, pieces[random.random_range(0..pieces.len())].iter().copied())),
            }
        }
        accepted += usize::from(!outcome(&bytes, &options[round % options.len()]).starts_with("refused"));
    }
    assert!(accepted > 500, "only {accepted} mutants got through the reader");
}
