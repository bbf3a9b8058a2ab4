//! A reply, and what tests ask of one.

use std::{io::Read, net::TcpStream};

use serde_json::Value;

pub struct Reply {
    pub status: u16,
    head: String,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn read(mut stream: TcpStream) -> Self {
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let end = bytes.windows(4).position(|window| window == b"\r\n\r\n").unwrap();
        let head = String::from_utf8(bytes[..end].to_vec()).unwrap();
        Self { status: head[9..12].parse().unwrap(), head, body: bytes.split_off(end + 4) }
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{:.400}", self.text());
        self
    }

    /// Checks that it is a problem document whose detail holds each of `words`.
    #[track_caller]
    pub fn expect_problem(self, status: u16, words: &[&str]) -> Self {
        let reply = self.expect(status);
        assert_eq!(
            (reply.header("content-type"), &reply.json()["status"]),
            ("application/problem+json", &status.into())
        );
        let detail = reply.json()["detail"].as_str().unwrap().to_owned();
        assert!(words.iter().all(|word| detail.contains(word)), "{detail:?} lacks one of {words:?}");
        reply
    }

    /// The value of a header, or nothing.
    pub fn header(&self, name: &str) -> &str {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).unwrap_or_default()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    /// The cells of a table under one heading.
    pub fn column(&self, name: &str) -> Vec<String> {
        let mut table = csv::Reader::from_reader(&self.body[..]);
        let index = table.headers().unwrap().iter().position(|header| header == name).unwrap();
        table.records().map(|row| row.unwrap()[index].into()).collect()
    }

    pub fn png_size(&self) -> (u32, u32) {
        let picture = image::load_from_memory_with_format(&self.body, image::ImageFormat::Png).unwrap();
        (picture.width(), picture.height())
    }

    /// The ids on a page of a list.
    pub fn ids(&self) -> Vec<String> {
        self.json()["items"].as_array().unwrap().iter().map(|item| item["id"].as_str().unwrap().into()).collect()
    }
}
