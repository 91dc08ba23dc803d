package io.apachemod.mod.status;

import java.util.List;
import java.util.stream.Stream;

import org.springframework.web.util.HtmlUtils;

/** A page of headings and tables. Everything that is put into it is escaped. */
final class HtmlPage {

	private static final String STYLE = """
			:root { color-scheme: light dark; }
			body { font: 15px/1.45 system-ui, sans-serif; max-width: 64rem; margin: 1.5rem auto; padding: 0 1rem; }
			h2 { margin: 1.8rem 0 .4rem; font-size: 1.15rem; }
			table { border-collapse: collapse; width: 100%; }
			th, td { text-align: left; vertical-align: top; padding: .25rem .8rem .25rem 0; border-top: 1px solid #8884; overflow-wrap: anywhere; }
			th, td:first-child { overflow-wrap: normal; }
			summary { cursor: pointer; padding: .25rem 0; overflow-wrap: anywhere; }
			""";

	private final StringBuilder html = new StringBuilder();

	HtmlPage(String title) {
		this.html.append(
				"<!DOCTYPE html>\n<html lang=\"en\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n")
			.append("<style>\n" + STYLE + "</style>\n");
		element("title", title).element("h1", title);
	}

	HtmlPage element(String name, Object text) {
		this.html.append('<').append(name).append('>').append(escape(text)).append("</").append(name).append(">\n");
		return this;
	}

	HtmlPage table(List<String> head, Stream<List<?>> rows) {
		this.html.append("<table>\n<tr>");
		head.forEach((cell) -> element("th", cell));
		rows.forEach((row) -> {
			this.html.append("<tr>");
			row.forEach((cell) -> element("td", cell));
		});
		this.html.append("</table>\n");
		return this;
	}

	HtmlPage foldedTable(String summary, List<String> head, Stream<List<?>> rows) {
		this.html.append("<details>");
		element("summary", summary).table(head, rows).html.append("</details>\n");
		return this;
	}

	HtmlPage form(String name, String value, String button) {
		this.html.append("<form><input name=\"" + escape(name) + "\" aria-label=\"" + escape(name) + "\" value=\""
				+ escape(value) + "\"> ");
		element("button", button).html.append("</form>\n");
		return this;
	}

	private static String escape(Object text) {
		return HtmlUtils.htmlEscape(text.toString(), "UTF-8");
	}

	@Override
	public String toString() {
		return this.html + "</html>\n";
	}

}
