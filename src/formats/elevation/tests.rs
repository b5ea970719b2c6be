use tiff::encoder::{Compression, TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

use super::*;
use crate::formats::tests::{file, open_bytes};
use crate::testing::*;

fn height_at(document: &Document, lonlat: [f64; 2]) -> f64 {
    let projection = Projection::new(document.crs.as_deref().unwrap()).unwrap();
    document.ground_m(projection.place(lonlat.into()).unwrap())
}

/// Nine rows of nine, in cells of `cell` from a south-west corner.
fn grid([x, y]: [f64; 2], cell: f64, height: impl Fn(usize, usize) -> String) -> String {
    let heights: Vec<String> = (0..81).map(|at| height(at % 9, at / 9)).collect();
    format!(
        "ncols 9\nnrows 9\nxllcorner {x}\nyllcorner {y}\ncellsize {cell}\n{}",
        heights.join(" ")
    )
}

fn laid(
    document: Document,
    files: &[(&str, Vec<u8>)],
    scale: PictureScale,
) -> Result<Opened, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let paths = files
        .iter()
        .filter(|it| !it.0.ends_with("prj"))
        .map(|it| folder.path().join(it.0))
        .collect();
    let mut opened = Opened::new(document);
    add_terrain(&mut opened, &TerrainFiles { paths, scale }, &[])
        .map(|()| opened)
        .map_err(|error| error.to_string())
}

#[test]
fn a_flat_grid_stays_flat_whatever_marks_its_void_and_the_void_is_reported() {
    for void in ["-32768", "NaN", "-3.4e38"] {
        let opened = open_bytes(
            "a.asc",
            grid([0.0; 2], 10.0, |x, y| {
                if (x, y) == (3, 4) { void } else { "460" }.to_owned()
            }),
        )
        .unwrap();
        assert_eq!(opened.document.terrain.unwrap().range_m(), (460.0, 460.0));
        assert!(matches!(&opened.warnings[..], [warning] if warning.contains("1 void")));
    }
}

#[test]
fn an_ascii_grid_keeps_its_own_coordinates() {
    let grid = "ncols 3\nnrows 3\nxllcorner 1000\nyllcorner 2000\ncellsize 10\nNODATA_value -1\n5 6 7\n3 -1 5\n1 2 3";
    let document = open_bytes("a.asc", grid).unwrap().document;
    assert_eq!(
        [[1005.0, 2025.0], [1015.0, 2015.0], [1025.0, 2005.0]]
            .map(|at| document.ground_m(at.into())),
        [5.0, 4.0, 3.0]
    );
}

#[test]
fn srtm_tiles_are_placed_by_their_names_and_joined() {
    // Each height is its row from the north, and the eastern tile's are 1,000 m more.
    let tile = |base: i16| {
        (0..1201 * 1201)
            .flat_map(|index| (base + (index / 1201) as i16).to_be_bytes())
            .collect()
    };
    let document = laid(
        Document::default(),
        &[("S34W071.hgt", tile(0)), ("S34W070.hgt", tile(1000))],
        PictureScale::default(),
    )
    .unwrap()
    .document;
    for (lonlat, height_m) in [([-70.6, -33.25], 300.0), ([-69.2, -33.5], 1600.0)] {
        assert!((height_at(&document, lonlat) - height_m).abs() < 0.01);
    }
}

#[test]
fn the_seam_between_two_tiles_of_a_slope_is_on_the_slope() {
    let tile = |west: usize| {
        grid([10.0 * west as f64, 0.0], 10.0, |x, _| {
            (west + x).to_string()
        })
        .into_bytes()
    };
    let document = laid(
        Document::default(),
        &[("a.asc", tile(0)), ("b.asc", tile(9))],
        PictureScale::default(),
    )
    .unwrap()
    .document;
    assert!((5..175).all(|x| {
        (document.ground_m(Point::new(x.into(), 40.0)) - (f64::from(x) - 5.0) / 10.0).abs() < 1e-5
    }));
}

#[test]
fn a_grid_in_utm_is_placed_by_its_prj_and_a_projection_that_cannot_be_used_is_named() {
    let prj = r#"PROJCS["WGS_1984_UTM_Zone_31N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],
        PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],
        PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",3.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#;
    // 3° east on the equator is 500,000 m east in that zone, which is the middle of this grid.
    let heights = grid([499_550.0, -450.0], 100.0, |x, y| (10 * x + y).to_string()).into_bytes();
    let with = |prj: &str| {
        laid(
            Document::default(),
            &[("a.asc", heights.clone()), ("a.prj", prj.into())],
            PictureScale::default(),
        )
    };
    assert!((height_at(&with(prj).unwrap().document, [3.0, 0.0]) - 44.0).abs() < 1e-3);
    assert!(
        with(&prj.replace("Transverse_Mercator", "Fuller"))
            .unwrap_err()
            .contains("its projection (in a.prj) is not one that can be used")
    );
}

#[test]
fn terrain_goes_under_the_roads_that_it_covers_and_is_refused_elsewhere() {
    let slope = |corner| {
        [(
            "a.asc",
            grid(corner, 100.0, |x, _| (300 + 5 * x).to_string()).into_bytes(),
        )]
    };
    let document = laid(crossroads(), &slope([-450.0; 2]), PictureScale::default())
        .unwrap()
        .document;
    assert_sound(&document);
    assert!(
        document
            .nodes()
            .values()
            .all(|node| (node.height_m - 320.0 - 0.05 * node.position.x).abs() < 1e-3)
    );
    assert!(
        laid(crossroads(), &slope([9000.0; 2]), PictureScale::default())
            .unwrap_err()
            .contains("does not cover")
    );
    assert!(
        laid(
            crossroads(),
            &slope([-100.0, -450.0]),
            PictureScale::default()
        )
        .unwrap()
        .warnings[0]
            .contains("does not cover 20%")
    );
}

fn png(size: u32, colour: png::ColorType, depth: png::BitDepth, pixels: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size, size);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(pixels)
        .unwrap();
    bytes
}

#[test]
fn a_grey_png_takes_the_size_and_the_heights_that_it_is_given() {
    let scale = PictureScale {
        width_m: Some(500.0),
        heights_m: Some([100.0, 610.0]),
    };
    for (depth, pixels) in [
        (png::BitDepth::Eight, &[0, 51, 102, 255][..]),
        (png::BitDepth::Sixteen, &[0, 0, 51, 51, 102, 102, 255, 255]),
    ] {
        let opened = laid(
            Document::default(),
            &[("a.png", png(2, png::ColorType::Grayscale, depth, pixels))],
            scale,
        )
        .unwrap();
        let heights_m = [[0.0, 500.0], [500.0, 500.0], [0.0, 0.0], [500.0, 0.0]]
            .map(|at| opened.document.ground_m(at.into()));
        assert_eq!(
            (heights_m, opened.warnings.len()),
            ([100.0, 202.0, 304.0, 610.0], 0)
        );
    }
}

#[test]
fn a_terrarium_tile_is_placed_by_its_name_and_a_photograph_is_refused() {
    let tile = |pixel: [u8; 3]| {
        png(
            16,
            png::ColorType::Rgb,
            png::BitDepth::Eight,
            &pixel.repeat(256),
        )
    };
    // At zoom 12, tile 2048, 2047 has its south-west corner at 0°, 0°.
    let document = open_bytes("12-2048-2047.png", tile([130, 10, 128]))
        .unwrap()
        .document;
    let middle = Projection::new(document.crs.as_deref().unwrap())
        .unwrap()
        .to_lonlat(document.extent().centre())
        .unwrap();
    assert!(
        middle.distance(Point::splat(180.0 / 4096.0)) < 2e-3
            && height_at(&document, [0.04, 0.04]) == 522.5
    );
    assert!(
        open_bytes("a.png", tile([250, 10, 128]))
            .unwrap_err()
            .contains("coloured picture")
    );
}

/// A GeoTIFF of 32-bit floats in UTM, built byte by byte. Its one chunk is a strip, or a tile of 16
/// by 16.
fn geotiff(
    [columns, rows]: [u32; 2],
    is_tiled: bool,
    [compression, predictor]: [u32; 2],
    chunk: &[u8],
) -> Vec<u8> {
    let doubles = [10.0, 10.0, 0.0, 0.0, 0.0, 0.0, 500_000.0, 100.0, 0.0_f64]
        .map(f64::to_le_bytes)
        .concat();
    let keys = [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32631_u16]
        .map(u16::to_le_bytes)
        .concat();
    let start = 8 + 72 + 24;
    let length = chunk.len() as u32;
    let mut numbers = vec![
        (256, columns),
        (257, rows),
        (258, 32),
        (259, compression),
        (262, 1),
        (317, predictor),
        (339, 3),
    ];
    numbers.extend(if is_tiled {
        vec![(322, 16), (323, 16), (324, start), (325, length)]
    } else {
        vec![(273, start), (278, rows), (279, length)]
    });
    let mut entries: Vec<(u16, u16, u32, u32)> = numbers
        .into_iter()
        .map(|(tag, value)| {
            (
                tag,
                if value < 65_536 && ![273, 279, 324, 325].contains(&tag) {
                    3
                } else {
                    4
                },
                1,
                value,
            )
        })
        .collect();
    entries.extend([(33550, 12, 3, 8), (33922, 12, 6, 32), (34735, 3, 12, 80)]);
    entries.sort_unstable();
    let mut bytes = [
        &b"II*\0"[..],
        &(start + length).to_le_bytes(),
        &doubles,
        &keys,
        chunk,
        &(entries.len() as u16).to_le_bytes(),
    ]
    .concat();
    for (tag, kind, count, value) in entries {
        bytes.extend(
            [
                &tag.to_le_bytes()[..],
                &kind.to_le_bytes(),
                &count.to_le_bytes(),
                &value.to_le_bytes(),
            ]
            .concat(),
        );
    }
    [bytes, vec![0; 4]].concat()
}

/// One row as the TIFF specification and its third technical note have it packed.
fn predicted(row: &[f32], predictor: u32) -> Vec<u8> {
    let words: Vec<u32> = row.iter().map(|height| height.to_bits()).collect();
    let before = |at: usize| at.checked_sub(1);
    match predictor {
        1 => words.iter().flat_map(|word| word.to_le_bytes()).collect(),
        2 => (0..row.len())
            .flat_map(|at| {
                words[at]
                    .wrapping_sub(before(at).map_or(0, |at| words[at]))
                    .to_le_bytes()
            })
            .collect(),
        _ => {
            let planes: Vec<u8> = (0..4)
                .flat_map(|byte| words.iter().map(move |word| word.to_be_bytes()[byte]))
                .collect();
            (0..planes.len())
                .map(|at| planes[at].wrapping_sub(before(at).map_or(0, |at| planes[at])))
                .collect()
        }
    }
}

#[test]
fn one_ramp_has_the_same_heights_with_every_predictor_and_packing_in_strips_and_tiles() {
    let ramp = |column: usize, row: usize| 400.25 + 1.5 * column as f32 - 0.75 * row as f32;
    for (is_tiled, predictor) in [false, true]
        .into_iter()
        .flat_map(|is_tiled| [1, 2, 3].map(|it| (is_tiled, it)))
    {
        let [columns, rows] = if is_tiled { [16, 16] } else { [11, 7] };
        let plain: Vec<u8> = (0..rows)
            .flat_map(|row| {
                predicted(
                    &(0..columns).map(|it| ramp(it, row)).collect::<Vec<_>>(),
                    predictor,
                )
            })
            .collect();
        let lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
            .encode(&plain)
            .unwrap();
        let mut deflate = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        std::io::Write::write_all(&mut deflate, &plain).unwrap();
        for (compression, chunk) in [(5, lzw), (8, deflate.finish().unwrap())] {
            let opened = open_bytes(
                "a.tif",
                geotiff([11, 7], is_tiled, [compression, predictor], &chunk),
            )
            .unwrap();
            for (column, row) in (0..77).map(|at| (at % 11, at / 11)) {
                let place = Point::new(500_005.0 + 10.0 * column as f64, 95.0 - 10.0 * row as f64);
                assert_eq!(
                    opened.document.ground_m(place),
                    f64::from(ramp(column, row)),
                    "{is_tiled} {compression} {predictor}"
                );
            }
        }
    }
}

#[test]
fn a_huge_raster_is_refused_by_its_header() {
    let message = open_bytes("a.tif", geotiff([60_000; 2], false, [5, 1], &[0; 8])).unwrap_err();
    assert!(
        message.contains("60000 × 60000") && message.contains("65 million"),
        "{message}"
    );
}

#[test]
fn only_the_strips_near_the_roads_are_read() {
    let (_folder, path) = file("long.tif", "");
    let mut encoder = TiffEncoder::new(std::fs::File::create(&path).unwrap())
        .unwrap()
        .with_compression(Compression::Uncompressed);
    let mut image = encoder.new_image::<Gray32Float>(10, 1000).unwrap();
    image
        .encoder()
        .write_tag(Tag::ModelPixelScaleTag, &[100.0, 100.0, 0.0][..])
        .unwrap();
    image
        .encoder()
        .write_tag(
            Tag::ModelTiepointTag,
            &[0.0, 0.0, 0.0, -500.0, 500.0, 0.0][..],
        )
        .unwrap();
    image.rows_per_strip(10).unwrap();
    // Far from the roads it is all void, which would be reported if it were read.
    image
        .write_data(
            &(0..10_000)
                .map(|at| if at < 500 { 70.0 } else { f32::NAN })
                .collect::<Vec<_>>(),
        )
        .unwrap();
    let mut opened = Opened::new(crossroads());
    add_terrain(
        &mut opened,
        &TerrainFiles {
            paths: vec![path],
            ..Default::default()
        },
        &[],
    )
    .unwrap();
    assert!(
        opened.warnings.is_empty() && opened.document.terrain.unwrap().bounds().size().y < 2500.0
    );
}
