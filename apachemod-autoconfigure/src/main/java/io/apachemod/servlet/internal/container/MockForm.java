package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URLDecoder;
import java.nio.charset.Charset;
import java.util.Collection;
import java.util.Objects;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.Part;

import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StreamUtils;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ResponseStatusException;

/** A form under MockMvc, which has no parser, and whose parts come ready made. */
final class MockForm implements Form {

	private final HttpServletRequest mock;

	private final HttpServletRequest request;

	private final InputStream body;

	private final MultiValueMap<String, String> fields = new LinkedMultiValueMap<>();

	MockForm(HttpServletRequest mock, HttpServletRequest request, InputStream body) {
		this.mock = mock;
		this.request = request;
		this.body = body;
	}

	@Override
	public MultiValueMap<String, String> fields(int queryParameters, boolean streamTaken) {
		if (!streamTaken && this.request.getMethod().equals("POST") && StringUtils
			.startsWithIgnoreCase(this.request.getContentType(), MediaType.APPLICATION_FORM_URLENCODED_VALUE)) {
			try {
				Charset charset = Charset
					.forName(Objects.requireNonNullElse(this.request.getCharacterEncoding(), "UTF-8"));
				for (String pair : StringUtils.tokenizeToStringArray(StreamUtils.copyToString(this.body, charset),
						"&")) {
					String[] field = pair.split("=", 2);
					this.fields.add(URLDecoder.decode(field[0], charset),
							(field.length == 2) ? URLDecoder.decode(field[1], charset) : "");
				}
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
			catch (IllegalArgumentException ex) {
				throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "The form is malformed.", ex);
			}
		}
		return this.fields;
	}

	@Override
	public Collection<Part> parts() throws IOException, ServletException {
		return this.mock.getParts();
	}

}
