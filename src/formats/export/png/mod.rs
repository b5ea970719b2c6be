//! Draws a scene into a PNG, without a GPU.

mod lettering;

use tiny_skia::{Pixmap, Rect, Transform};

use self::lettering::Lettering;
use crate::formats::error::Fault;
use crate::geometry::Point;
use crate::scene::{LABEL_PX, Raster, Scene, View};

/// From the edge of the picture to the scale bar and the credit.
pub const MARGIN_PX: f64 = 18.0;

/// This takes 1.6 GB while it is drawn.
const MOST_PIXELS: f64 = 4e8;

pub fn encode(scene: &Scene, view: View) -> Result<Vec<u8>, Fault> {
    draw(scene, view)?
        .encode_png()
        .map_err(|error| Fault::new(error.to_string()))
}

/// How wide a name is in a picture.
pub fn text_width_px(scene: &Scene) -> impl Fn(&str) -> f64 {
    let lettering = Lettering::new(
        LABEL_PX,
        scene.theme.palette().text.paint(),
        scene.theme.palette().halo.paint(),
    );
    move |text| lettering.as_ref().map_or(0.0, |it| it.width_px(text))
}

pub fn draw(scene: &Scene, view: View) -> Result<Pixmap, Fault> {
    if view.size_px.element_product() > MOST_PIXELS {
        return Err(Fault::new("a picture can have at most 400 million pixels"));
    }
    let raster = Raster::of(view, scene.theme.palette().ground, scene.shapes_in(view));
    let mut pixmap = raster
        .ok_or_else(|| Fault::new("the picture has no size"))?
        .pixmap;
    annotate(&mut pixmap, view, scene, scene.document.credit.as_deref());
    Ok(pixmap)
}

/// Road names, the scale bar and the map's credit.
fn annotate(pixmap: &mut Pixmap, view: View, scene: &Scene, credit: Option<&str>) {
    let palette = scene.theme.palette();
    let Some(lettering) = Lettering::new(LABEL_PX, palette.text.paint(), palette.halo.paint())
    else {
        return;
    };
    for label in scene.names.place(
        view,
        view.bounds(),
        |at| Some(view.to_screen(at.truncate())),
        |text| lettering.width_px(text),
    ) {
        lettering.write(pixmap, label.text, label.centre_px, label.axis);
    }
    let corner = view.size_px - MARGIN_PX;
    let (bar_px, caption) = view.scale_bar();
    let Some(bar) = Rect::from_xywh(MARGIN_PX as f32, corner.y as f32, bar_px as f32, 2.0) else {
        return;
    };
    pixmap.fill_rect(bar, &palette.text.paint(), Transform::identity(), None);
    lettering.write(
        pixmap,
        &caption,
        Point::new(MARGIN_PX + bar_px / 2.0, corner.y - LABEL_PX),
        Point::X,
    );
    if let Some(credit) = credit {
        lettering.write(
            pixmap,
            credit,
            corner - Point::X * lettering.width_px(credit) / 2.0,
            Point::X,
        );
    }
}
