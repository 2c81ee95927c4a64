//! The inputs of the benchmarks.

use anyhow::{Context, Result};
use tnt_bindings::label;
use tnt_bindings::prelude::*;
use tnt_dispatch::{Length, Order, Parcel, Party, Settings, Weight};
use tnt_paperwork::{render, render_zpl, routing};
use tnt_transport::Credentials;

use crate::client::builder_for;
use crate::exchange::{NOW, SHIP_DATE};

/// The policy under which every workload is valid. The largest is above TNT's batch size.
pub fn policy() -> Policy {
    Policy::at(NOW).allow_code(codes::TOO_MANY_CONSIGNMENTS)
}

/// The sample request, grown to this size. Each package has one article.
pub fn request(consignments: usize, packages: usize) -> Result<Request> {
    // Read at run time, since a package cannot include another's files.
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/../cli/samples/parcel.xml");
    let Request { login, mut batch, .. } = Request::from_xml(std::fs::read(sample).context(sample)?)?;
    let mut details = batch.consignments[0].details().context("the sample has no details")?.clone();
    details.packages = details.packages.iter().cycle().take(packages).cloned().collect();
    let totals = Totals::of(&details.packages)?;
    (details.items, details.total_weight, details.total_volume) = (totals.items, totals.weight, totals.volume);
    let articles = details.packages.iter().flat_map(|package| &package.articles);
    details.goods_value = tnt_bindings::exact::sum(articles.map(|article| article.invoice_value));
    details.insurance_value = details.insurance_value.min(details.goods_value);
    batch.consignments =
        (0..consignments).map(|index| Consignment::new(format!("order-{index}"), details.clone())).collect();
    batch.sender.collection.ship_date = SHIP_DATE;
    Ok(Request::ship_everything(login, batch))
}

/// The label document that the sandbox makes for the sample request with one parcel.
pub fn label() -> Result<PrintDocument> {
    labels().map(|(address, _)| address)
}

/// The sandbox's label document and routing label for the sample request with one parcel.
fn labels() -> Result<(PrintDocument, label::Response)> {
    let sandbox = tnt_sandbox::Sandbox::builder().time(NOW).start()?;
    let client = builder_for(&sandbox).build_blocking()?;
    let Request { login, mut batch, .. } = request(1, 1)?;
    if let ConsignmentContent::Details(details) = &mut batch.consignments[0].content {
        details.packages[0].items = 1;
        details.packages[0].weight = details.total_weight;
        (details.items, details.total_volume) = (1, Totals::of(&details.packages)?.volume);
    }
    let request = Request::ship_everything(login, batch).validate(&policy())?;
    let mut shipment = client.ship(&request)?;
    let address = shipment.documents.remove(&DocumentKind::Label).context("the sandbox made no label")?;
    let plan = label::Conversion::default().plan(&request, &shipment.report(&request), &policy());
    let routing =
        client.label(&Credentials::from(&request.login), plan.requests.first().context("it has no label")?)?;
    Ok((address.into_value(), routing.into_value()))
}

/// The numbers of labels that are rendered in one call.
pub const LABEL_COUNTS: [usize; 2] = [100, 1000];

/// One kind of label, in one output format.
pub struct Drawing {
    /// Its name in the table of results.
    pub name: &'static str,
    labels: (PrintDocument, label::Response),
    draw: fn(&PrintDocument, &label::Response) -> Result<usize>,
}

impl Drawing {
    /// Every kind of label, in every output format.
    pub fn all() -> Result<[Self; 4]> {
        let labels = labels()?;
        let drawing = |name, draw| Self { name, labels: labels.clone(), draw };
        Ok([
            drawing("address, PDF", |address, _| Ok(render(address, Default::default())?.bytes.len())),
            drawing("address, ZPL", |address, _| Ok(render_zpl(address, Default::default())?.text.len())),
            drawing("routing, PDF", |_, reply| Ok(routing::render(reply, &Default::default())?.bytes.len())),
            drawing("routing, ZPL", |_, reply| Ok(routing::render_zpl(reply, &Default::default())?.text.len())),
        ])
    }

    /// Returns a function that renders this many labels.
    pub fn of(&self, count: usize) -> impl Fn() -> Result<usize> {
        let (mut address, mut routing) = self.labels.clone();
        address.consignments = vec![address.consignments[0].clone(); count];
        routing.consignments = vec![routing.consignments[0].clone(); count];
        move || (self.draw)(&address, &routing)
    }
}

/// A tracking reply, with its text in CDATA as TNT sends it.
pub fn tracking_reply(consignments: usize, events: usize) -> String {
    let event = "<StatusData><StatusCode>TR</StatusCode>\
        <StatusDescription><![CDATA[On its way to the next depot]]></StatusDescription>\
        <LocalEventDate format=\"YYYYMMDD\">20270302</LocalEventDate><LocalEventTime format=\"HHMM\">1745</LocalEventTime>\
        <Depot>RTM</Depot><DepotName><![CDATA[Rotterdam]]></DepotName></StatusData>";
    let consignment = |serial: usize| {
        format!(
            "<Consignment access=\"public\"><ConsignmentNumber>7000{serial:05}</ConsignmentNumber>\
             <CustomerReference><![CDATA[PO-{serial}]]></CustomerReference>\
             <CollectionDate format=\"YYYYMMDD\">20270302</CollectionDate><DeliveryTown><![CDATA[BASEL]]></DeliveryTown>\
             <SummaryCode>INT</SummaryCode><PieceQuantity>3</PieceQuantity>{}</Consignment>",
            event.repeat(events)
        )
    };
    format!("<TrackResponse>{}</TrackResponse>", (0..consignments).map(consignment).collect::<String>())
}

/// A price reply with this many services, each with three charges.
pub fn price_reply(services: usize) -> String {
    let charge = "<chargeElement><chargeItem>1</chargeItem><chargeCategory>SURCHARGE</chargeCategory>\
        <chargeCode>FSI00</chargeCode><description>Fuel</description><chargeValue>3.96</chargeValue>\
        <vatIndicator>true</vatIndicator></chargeElement>";
    let service = format!(
        "<ratedService><product><id>48N</id><productDesc>Economy</productDesc></product>\
         <totalPrice>47.52</totalPrice><totalPriceExclVat>39.60</totalPriceExclVat><vatAmount>7.92</vatAmount>\
         <chargeElements>{}</chargeElements></ratedService>",
        charge.repeat(3)
    );
    format!(
        "<document><requestId>1</requestId><priceResponse><ratedServices><rateId>order-0</rateId>\
         <currency>EUR</currency>{}</ratedServices></priceResponse></document>",
        service.repeat(services)
    )
}

/// A Dutch shop's settings for dispatch.
pub fn dispatch_settings(now: DateTime) -> Settings {
    let sender = Party::builder().company("Example BV").street("Voorbeeldkade 12").city("Rotterdam");
    let sender = sender.postcode("3011 AB").country("NL").phone("010 5550123").build();
    Settings::builder().login(Login::new("shop", "sandbox-secret")).sender(sender).account("200300400").now(now).build()
}

/// One parcel for Germany.
pub fn dispatch_order(id: &str) -> Order {
    let customer = Party::builder().company(format!("Kunde {id}")).street("Musterufer 21").city("Hamburg");
    let customer = customer.postcode("20457").country("DE").phone("+49 40 5550142").build();
    let parcel = Parcel::builder().weight(Weight::kg(4)).size([40, 30, 20].map(Length::cm)).build();
    Order::builder(id).customer(customer).parcels([parcel]).build()
}
