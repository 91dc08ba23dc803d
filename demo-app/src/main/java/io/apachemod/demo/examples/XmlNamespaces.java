package io.apachemod.demo.examples;

import java.io.InputStream;
import java.io.OutputStream;
import java.util.Locale;
import java.util.Map;

import javax.xml.stream.XMLEventFactory;
import javax.xml.stream.XMLEventReader;
import javax.xml.stream.XMLEventWriter;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.events.StartElement;
import javax.xml.stream.events.XMLEvent;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpHeaders;

import io.apachemod.expr.Variables;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.ProtocolFlag;
import io.apachemod.filter.Streams;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Provider;
import io.apachemod.request.Request;

/**
 * A filter in plain blocking code. It streams XML, and hands each element to the provider
 * that is named after its namespace.
 */
@Configuration(proxyBeanMethods = false)
class XmlNamespaces {

	@Bean
	OutputFilterDefinition xmlNamespacesFilter(Modules modules) {
		return OutputFilterDefinition.resource("XMLNS", (request) -> {
			request.headersOut().set(HttpHeaders.CONTENT_TYPE, request.headersOut().mediaType() + "; charset=utf-8");
			return Streams.outputFilter(request,
					(in, out) -> copy(in, out, modules.providers(ElementProvider.class), request));
		})
			.protocol(ProtocolFlag.CHANGE, ProtocolFlag.CHANGE_LENGTH, ProtocolFlag.NO_CACHE)
			.when((request) -> request.status() == 200 && request.headersOut().mediaType().endsWith("xml"));
	}

	@Bean("urn:demo:request")
	ElementProvider requestVariables() {
		return (element, request) -> Variables.named(element.getName().getLocalPart()).apply(request);
	}

	private static void copy(InputStream in, OutputStream out, Map<String, ElementProvider> providers, Request request)
			throws XMLStreamException {
		XMLInputFactory inputs = XMLInputFactory.newDefaultFactory();
		// A document must not get to read other files
		inputs.setProperty(XMLInputFactory.SUPPORT_DTD, false);
		XMLEventReader reader = inputs.createXMLEventReader(in);
		XMLEventWriter writer = XMLOutputFactory.newDefaultFactory().createXMLEventWriter(out, "UTF-8");
		XMLEventFactory events = XMLEventFactory.newDefaultFactory();
		while (reader.hasNext()) {
			XMLEvent event = reader.nextEvent();
			ElementProvider provider = event.isStartElement()
					? providers.get(event.asStartElement().getName().getNamespaceURI().toLowerCase(Locale.ROOT)) : null;
			if (provider != null) {
				skipContent(reader);
				event = events.createCharacters(provider.textFor(event.asStartElement(), request));
			}
			writer.add(event.isStartDocument() ? events.createStartDocument("UTF-8") : event);
		}
		writer.close();
	}

	private static void skipContent(XMLEventReader reader) throws XMLStreamException {
		int depth = 1;
		while (depth > 0) {
			XMLEvent event = reader.nextEvent();
			depth += event.isStartElement() ? 1 : event.isEndElement() ? -1 : 0;
		}
	}

	/** Gives the text that stands in place of an element. Its name is the namespace. */
	interface ElementProvider extends Provider {

		String textFor(StartElement element, Request request);

	}

}
