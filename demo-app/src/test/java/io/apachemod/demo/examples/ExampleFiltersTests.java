package io.apachemod.demo.examples;

import org.junit.jupiter.api.Test;

import io.apachemod.test.Answer;
import io.apachemod.test.ModuleTester;

import static org.assertj.core.api.Assertions.assertThat;

class ExampleFiltersTests {

	@Test
	void textBecomesAPageUnderAnyFragmenting() {
		try (ModuleTester tester = ModuleTester.start(TextToHtml.class)) {
			Answer page = tester.filterOutput("TEXT_TO_HTML", "text/plain", "<<é && b>");
			assertThat(page.headers().getFirst("Content-Type")).isEqualTo("text/html");
			assertThat(page.text()).startsWith("<!DOCTYPE html>").endsWith("<pre>\n&lt;&lt;é &amp;&amp; b&gt;</pre>\n");
		}
	}

	@Test
	void elementsAreReplacedUnderAnyFragmenting() {
		try (ModuleTester tester = ModuleTester.start(XmlNamespaces.class)) {
			assertThat(tester
				.filterOutput("XMLNS", "application/xml",
						"<a xmlns:r='urn:demo:request'>é <r:REQUEST_METHOD><b>?</b></r:REQUEST_METHOD></a>")
				.text()).endsWith(">é GET</a>");
		}
	}

}
