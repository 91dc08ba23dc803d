package io.apachemod.support.internal.tls;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;
import javax.security.auth.x500.X500Principal;

/** The subject or the issuer of a certificate, as OpenSSL writes it. */
final class DistinguishedName {

	/** Java would write these as numbers, and their values in hexadecimal. */
	private static final Map<String, String> KEYWORDS = Map.ofEntries(Map.entry("1.2.840.113549.1.9.1", "emailAddress"),
			Map.entry("2.5.4.4", "SN"), Map.entry("2.5.4.5", "serialNumber"), Map.entry("2.5.4.9", "street"),
			Map.entry("2.5.4.12", "title"), Map.entry("2.5.4.13", "description"),
			Map.entry("2.5.4.15", "businessCategory"), Map.entry("2.5.4.17", "postalCode"), Map.entry("2.5.4.42", "GN"),
			Map.entry("2.5.4.43", "initials"), Map.entry("2.5.4.46", "dnQualifier"), Map.entry("2.5.4.65", "pseudonym"),
			Map.entry("2.5.4.97", "organizationIdentifier"));

	/** The parts that have a variable, by their keywords. */
	private static final Map<String, String> PARTS = Map.ofEntries(Map.entry("C", "C"), Map.entry("ST", "ST"),
			Map.entry("L", "L"), Map.entry("O", "O"), Map.entry("OU", "OU"), Map.entry("CN", "CN"),
			Map.entry("title", "T"), Map.entry("initials", "I"), Map.entry("GN", "G"), Map.entry("SN", "S"),
			Map.entry("description", "D"), Map.entry("UID", "UID"), Map.entry("emailAddress", "Email"));

	private final String text;

	DistinguishedName(X500Principal name) {
		this.text = name.getName(X500Principal.RFC2253, KEYWORDS);
	}

	/** Adds the whole, and each part. A second part of a kind ends in {@code _1}. */
	void addTo(Map<String, String> fields, String prefix) {
		fields.put(prefix, this.text);
		Map<String, Integer> counts = new HashMap<>();
		try {
			for (Rdn rdn : new LdapName(this.text).getRdns()) {
				for (Attribute attribute : Collections.list(rdn.toAttributes().getAll())) {
					String part = PARTS.get(attribute.getID());
					if (part != null && attribute.get() instanceof String value) {
						int earlier = counts.merge(part, 1, Integer::sum) - 1;
						fields.put(prefix + "_" + part + ((earlier > 0) ? "_" + earlier : ""), value);
					}
				}
			}
		}
		catch (NamingException ex) {
			throw new IllegalStateException("Cannot read the name " + this.text, ex);
		}
	}

}
