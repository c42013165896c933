use super::*;
use crate::Object;

#[test]
fn layouts_give_the_clean_result() {
    let clean = r#"[{"id":1,"name":"a, b; c"},{"id":2,"name":"say \"hi\"\nthen go"}]"#;
    let plain = "id§name\n1§\"a, b; c\"\n2§\"say \"\"hi\"\"\nthen go\"\n";
    for separator in [",", ";", "\t", "|"] {
        for (text, warnings) in [
            (plain.to_owned(), 0),
            (plain.replace('\n', "\r\n"), 0),
            (plain.replace('§', " § "), 0),
            (plain.replace("name\n", "name§\n\n§\n  \n") + "\"\"§\"\"\n", 0),
            (format!("sep=§\n{plain}"), 0),
            (format!("Orders\n\n{plain}"), 1),
            (format!("Orders§\nMarch§\n§\n{plain}"), 1),
        ] {
            let text = text.replace('§', separator);
            let (value, heard) = read_warned(DataReader::new(), "a.csv", &text);
            assert_eq!((value.as_str(), heard.len()), (clean, warnings), "{text:?}");
        }
    }
}

#[test]
fn odd_headers_lose_nothing() {
    for (text, expected) in [
        (",a\n0,x\ny,z", r#"[{"column1":0,"a":"x"},{"column1":"y","a":"z"}]"#),
        ("a,a,a_2\n1,2,3", r#"[{"a":1,"a_2":2,"a_2_2":3}]"#),
        ("note\nx; y\nz\n\"\"", r#"[{"note":"x; y"},{"note":"z"},{"note":""}]"#),
        ("a,b\n5\" disk,\"Big\" Joe", r#"[{"a":"5\" disk","b":"\"Big\" Joe"}]"#),
        ("a,b\n", "[]"),
        ("", "[]"),
    ] {
        assert_eq!(read("a.csv", text).unwrap().to_string(), expected);
    }
    assert!(read("a.csv", "price\n1,5\n2,5").unwrap_err().message().contains("has 2 cells"));
}

#[test]
fn only_titles_move_the_header() {
    for (text, columns, rows, warning) in [
        ("name,city,,\nAl,Oslo,,\nBo,Rome,vip,call\nCy,Lima,,", "name city", 3, ""),
        ("name,age,,\nAl,3,,\nBo,n/a,vip,call\nCy,4,,\nDi,5,,", "name age", 4, "stay text"),
        ("name,,\nAl,,\nBo,vip,call\nCy,,", "name", 3, ""),
        (
            "Tags\nred|blue\nred\ngreen|pink|grey\nred|pink",
            "Tags",
            4,
            "`DataReader::with_separator`",
        ),
        (
            "Mail list\na@x.example;b@x.example\nc@x.example;d@x.example",
            "Mail list",
            2,
            "`DataReader::with_separator`",
        ),
        (
            "id,Seen,,,Age\n,I,II,III,Years\nx,I,,III,old\ny,,II,III,old",
            "id Seen column3 column4 Age",
            3,
            "further names",
        ),
        ("Report\nid;name\n1;Al", "id name", 1, "line 2"),
        ("Report,March\nid,name,total\n1,Al,5", "id name total", 1, "line 2"),
        ("Report,March,\nid,name,total\n1,Al,5", "id name total", 1, "line 2"),
        ("Report,March\nname,city,note\nAl,Oslo,x", "name city note", 1, "line 2"),
        ("Sales,,\n2024,2025,2026\n1,2,3", "2024 2025 2026", 1, "line 2"),
        ("Meetings,,\nwho,when,with\nAl,May,Bo\n,,Cy\n,,Di", "who when with", 3, "line 2"),
        ("a,b,c\nx,\"1;2\"\ny,\"3;4\"\nz,\"5;6\"", "a b c", 3, "null"),
        ("land,2024,2025\nNO,1,2", "land 2024 2025", 1, ""),
        (",0,1\n0,5,6", "column1 0 1", 1, ""),
        ("Al,a@x.example\nBo,b@x.example", "Al a@x.example", 1, "`DataReader::with_header(false)`"),
        ("7,Al\n8,Bo", "7 Al", 1, "`DataReader::with_header(false)`"),
    ] {
        let (table, heard) = read_warned(DataReader::new(), "a.csv", text);
        let table = json(&table);
        let all = table.as_array().unwrap();
        let names = Vec::from_iter(all[0].as_object().unwrap().keys()).join(" ");
        assert_eq!((names.as_str(), all.len()), (columns, rows), "{text:?}");
        assert_eq!(heard.len(), usize::from(!warning.is_empty()), "{text:?} {heard:?}");
        assert!(heard.concat().contains(warning), "{text:?} {heard:?}");
    }
}

#[test]
fn a_first_row_that_is_like_the_rest_gets_a_warning() {
    for (text, is_data) in [
        ("Al,+44 20 7946 0001\nBo,+1 555 010 0100", true),
        ("Al,(555) 010-0100\nBo,(555) 010-0101\nCy,n/a", true),
        ("mug,$12.50\nlamp,\"$1,200.00\"", true),
        ("SO-1042,Al\nSO-987,Bo", true),
        ("9:30,Al\n10:15,Bo", true),
        ("Al,https://a.example/x\nBo,http://b.example", true),
        ("Al,Oslo\nBo,Rome\nCy,Oslo", true),
        ("1,?,Al\n2,4,Bo\n3,5,Cy", true),
        ("1,NULL\n2,4", true),
        ("Al,Oslo\nBo,Rome", false),
        ("col1,Address 2\nval1,Flat 3", false),
        ("name,city\nAl,Oslo\nname,city\nBo,Rome", false),
        ("phone,Newsletter\n(555) 010-0100,Newsletter", false),
        ("id,Newsletter\n1,Newsletter\n2,", false),
        ("region,2024-25\nNorth,12.5%", false),
        ("land,NA,EU\nx,1,2", false),
    ] {
        let heard = read_warned(DataReader::new(), "a.csv", text).1;
        assert_eq!(heard.concat().contains("with_header(false)"), is_data, "{text:?} {heard:?}");
    }
}

#[test]
fn rows_keep_their_cells() {
    for (name, text, expected, warnings) in [
        (
            "a.csv",
            "a,b,c\n1\n2,x\n3,y,z",
            r#"[{"a":1,"b":null,"c":null},{"a":2,"b":"x","c":null},{"a":3,"b":"y","c":"z"}]"#,
            1,
        ),
        (
            "a.tsv",
            "a\tb\n\"x\t1\ny\t2\n5\"\t3",
            r#"[{"a":"\"x","b":1},{"a":"y","b":2},{"a":"5\"","b":3}]"#,
            1,
        ),
        ("a.tsv", "a\tb\n\"x\t5\"", r#"[{"a":"\"x","b":"5\""}]"#, 1),
        ("a.tsv", "a\tb\n1\t\"x\ny\"", r#"[{"a":1,"b":"x\ny"}]"#, 0),
        ("a.tsv", "a;b\n1;2", r#"[{"a":1,"b":2}]"#, 0),
        ("a.tsv", "name\nDoe, Jo\nRoe, Al", r#"[{"name":"Doe, Jo"},{"name":"Roe, Al"}]"#, 1),
    ] {
        let (value, heard) = read_warned(DataReader::new(), name, text);
        assert_eq!((value.as_str(), heard.len()), (expected, warnings), "{text:?}");
    }
}

#[test]
fn a_wide_header_over_short_rows_meets_the_limit_on_size() {
    let header: Vec<_> = (0..1000).map(|column| format!("c{column}")).collect();
    let text = header.join(",") + &"\nx".repeat(2000);
    let reader = DataReader::new().with_limit(crate::Limit::ValueSize, 100_000);
    assert!(reader.read("a.csv", text.as_bytes()).unwrap_err().limit().is_some());
}

#[test]
fn a_column_that_is_empty_at_first_is_typed_by_its_first_cell() {
    let text = format!("id,ok,zip\n{}2,false,01234\n3,,90210\n", "1,,\n".repeat(1100));
    let (table, heard) = read_warned(DataReader::new(), "a.csv", &text);
    assert!(table.ends_with(
        r#""ok":"","zip":""},{"id":2,"ok":false,"zip":"01234"},{"id":3,"ok":null,"zip":"90210"}]"#
    ));
    assert!(
        matches!(&heard[..], [one] if one.starts_with("a.csv:1102: column `ok` holds booleans"))
    );
}

#[test]
fn flags_turn_the_header_and_the_types_off() {
    let reader =
        DataReader::new().with_header(false).with_text_column("column2").with_text_column("x");
    let (table, heard) = read_warned(reader, "a.csv", "1;1,50\n2;");
    assert_eq!(table, r#"[{"column1":1,"column2":"1,50"},{"column1":2,"column2":""}]"#);
    assert_eq!(heard, ["a.csv has no column `x` to keep as text"]);
}

/// The values of one column, beside a plain one, and the warnings.
fn column(reader: DataReader, separator: char, cells: &str) -> (String, Vec<String>) {
    let rows: String = cells.split('|').map(|cell| format!("x{separator}\"{cell}\"\n")).collect();
    let (table, warnings) = read_warned(reader, "a.csv", format!("k{separator}v\n{rows}"));
    let cells = json(&table)
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row.get("v").unwrap().clone())
        .collect::<Value>();
    (cells.to_string(), warnings)
}

#[test]
fn columns_are_typed_by_their_cells() {
    for (separator, cells, expected) in [
        (',', "1|-2.50||1.234|1.5e3", "[1,-2.50,null,1.234,1.5e3]"),
        (',', "12.50|2e3|-1E6", "[12.50,2e3,-1E6]"),
        (',', "12E4|3E8|7", r#"["12E4","3E8","7"]"#),
        (',', "1.234|5", "[1.234,5]"),
        (',', "90210|01234|", r#"["90210","01234",""]"#),
        (',', "+351210000000|600 123 456", r#"["+351210000000","600 123 456"]"#),
        (',', "123456789012345678901234567890", "[123456789012345678901234567890]"),
        (',', "1,234|1,234.5|12,34,567", "[1234,1234.5,1234567]"),
        (';', "12,5|1.234|1,234|−1 234,5", "[12.5,1234,1.234,-1234.5]"),
        (',', "12E4|10.0.0.1", r#"["12E4","10.0.0.1"]"#),
        (';', "+1500,00|-7,5|+20", "[1500.00,-7.5,20]"),
        (',', "+47.55500123|+1.5550100123", r#"["+47.55500123","+1.5550100123"]"#),
        (',', "38,40|42,44,46", r#"["38,40","42,44,46"]"#),
        (',', "2024.10.12|2024.1.2", r#"["2024.10.12","2024.1.2"]"#),
        (',', "1.13.2024|2.14.2024", r#"["1.13.2024","2.14.2024"]"#),
        (';', "25.1.2024|31.12.9999|14.07.1789", r#"["2024-01-25","9999-12-31","1789-07-14"]"#),
        (',', "TRUE|false|", "[true,false,null]"),
        (',', "03/04/2026|25/12/2026 9:05", r#"["2026-04-03","2026-12-25T09:05:00"]"#),
        (',', "3/4/2026|12/25/2026 1:30 PM", r#"["2026-03-04","2026-12-25T13:30:00"]"#),
        (',', "2026/3/4", r#"["2026-03-04"]"#),
        (',', "2026-03-04 10:00|1.2.26", r#"["2026-03-04 10:00","1.2.26"]"#),
    ] {
        assert_eq!(
            column(DataReader::new(), separator, cells),
            (expected.to_owned(), vec![]),
            "{cells}"
        );
    }
}

#[test]
fn an_ambiguous_column_stays_text_until_a_flag_settles_it() {
    let (marked, ordered) = (
        |mark| DataReader::new().with_decimal_mark(mark),
        |order| DataReader::new().with_date_order(order),
    );
    for (separator, cells, flag, settled, expected) in [
        (',', "1,234|7", "with_decimal_mark", marked(DecimalMark::Point), "[1234,7]"),
        (';', "1,234|7", "with_decimal_mark", marked(DecimalMark::Comma), "[1.234,7]"),
        (';', "1.234|7", "with_decimal_mark", marked(DecimalMark::Comma), "[1234,7]"),
        (
            ',',
            "03/04/2026|1/2/2026",
            "with_date_order",
            ordered(DateOrder::DayFirst),
            r#"["2026-04-03","2026-02-01"]"#,
        ),
        (
            ',',
            "12/25/99|1/2/26",
            "with_date_order",
            ordered(DateOrder::MonthFirst),
            r#"["1999-12-25","2026-01-02"]"#,
        ),
    ] {
        let (values, warnings) = column(DataReader::new(), separator, cells);
        assert_eq!(json(&values), cells.split('|').collect());
        assert!(
            matches!(&warnings[..], [one] if one.contains("`v`") && one.contains(flag)),
            "{warnings:?}"
        );
        assert_eq!(column(settled, separator, cells), (expected.to_owned(), vec![]));
    }
}

#[test]
fn a_number_that_may_be_a_list_gets_a_warning() {
    let late = "1|".repeat(1200) + "2,4|3,5";
    for (separator, cells, is_guess) in [
        (',', "2,2|2|0,4", true),
        ('\t', "38,40|42,44", true),
        (',', "101,102,103|205,206", true),
        (',', &late, true),
        (';', "2,2|2", false),
        (',', "12,50|3,05", false),
        (',', "12,5|-3,5", false),
        (',', "331,449,281|4,779,736", false),
        (',', "1,234|12.5", false),
    ] {
        let (values, heard) = column(DataReader::new(), separator, cells);
        assert!(!values.contains('"'), "{values}");
        assert_eq!(heard.len(), usize::from(is_guess), "{cells} {heard:?}");
        assert!(heard.iter().all(|line| line.contains("`v`") && line.contains("may be a list")));
    }
    let settled = |reader| column(reader, ',', "2,2|2");
    let (values, heard) = settled(DataReader::new().with_decimal_mark(DecimalMark::Point));
    assert_eq!(values, r#"["2,2",2]"#);
    assert_eq!(heard, ["a.csv:2: column `v` holds numbers, but cells such as `2,2` stay text"]);
    let comma = DataReader::new().with_decimal_mark(DecimalMark::Comma);
    assert_eq!(settled(comma), ("[2.2,2]".to_owned(), vec![]));
    assert_eq!(
        settled(DataReader::new().with_text_column("v")),
        (r#"["2,2","2"]"#.to_owned(), vec![])
    );
}

#[test]
fn a_cell_that_does_not_fit_stays_text_with_one_warning() {
    let (values, warnings) =
        column(DataReader::new(), ',', &("1|".repeat(1200) + "007|2.5|1,234|n/a"));
    assert!(values.ends_with(r#"1,"007",2.5,"1,234","n/a"]"#));
    assert_eq!(
        warnings,
        ["a.csv:1202: column `v` holds numbers, but cells such as `007` stay text"]
    );
}

#[test]
fn writes_every_key_and_defuses_formulas() {
    let rows = json(r#"[{"a": "=1+1", "b": -5}, {"@c": [1, 2], "a": null}, 7]"#);
    assert_eq!(written(Format::Csv, &rows), "a,b,'@c\n'=1+1,-5,\n,,\"[1,2]\"\n7,,\n");
    assert_eq!(written(Format::Tsv, &json(r#"[["a,b", "c\td"], null]"#)), "a,b\t\"c\td\"\n\"\"\n");

    let (stream, mut out) = (writer(Format::Csv), String::new());
    let records = [r#"{"a": 1, "b": 2}"#, r#"{"c": 3}"#, r#"{"b": 4}"#];
    let outcomes = records.map(|record| stream.write_record(&json(record), &mut out).is_ok());
    assert_eq!((outcomes, out.as_str()), ([true, false, true], "a,b\n1,2\n,4\n"));
}

#[test]
fn written_tables_read_back() {
    const PIECES: &[&str] = &[",", ";", "\t", "|", "\"", "\n", " ", "x", "é", "1"];
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..300 {
        let width = random.usize(1..5);
        let mut cell = |column| match column {
            1 => Value::from(random.i64(..)),
            2 => Value::from(f64::from(random.i32(..)) / 1000.0),
            _ => format!("x{}", random_text(&mut random, PIECES, 6)).into(),
        };
        let mut row =
            || (0..width).map(|column| (format!("c{column}"), cell(column))).collect::<Object>();
        let rows: Value = (0..=round % 5).map(|_| row()).collect();
        for (name, format) in [("a.csv", Format::Csv), ("a.tsv", Format::Tsv)] {
            let text = written(format, &rows);
            let (again, heard) = read_warned(DataReader::new(), name, &text);
            // A cell with tabs around a line break can look just like two rows with stray quotes.
            let is_ambiguous = format == Format::Tsv && heard.concat().contains("quotes");
            assert!(json(&again) == rows || is_ambiguous, "{text:?} {again}");
        }
    }
}
