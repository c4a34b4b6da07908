//! The part of an IP address that stands for one subscriber.

use std::net::IpAddr;

use ipnet::IpNet;

/// One IPv6 subscriber has a whole /64 to rotate through.
pub fn network(ip: Option<IpAddr>) -> String {
    match ip.map(|ip| ip.to_canonical()) {
        Some(ip @ IpAddr::V6(_)) => IpNet::new_assert(ip, 64).trunc().to_string(),
        Some(ip @ IpAddr::V4(_)) => ip.to_string(),
        None => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ipv6_counts_by_subnet_and_mapped_ipv4_by_address() {
        let of = |text: &str| network(Some(text.parse().unwrap()));
        assert_eq!(of("2001:db8:0:1::1"), of("2001:db8:0:1:ffff::2"));
        assert_ne!(of("2001:db8:0:1::1"), of("2001:db8:0:2::1"));
        assert_eq!(of("::ffff:192.0.2.1"), "192.0.2.1");
    }
}
