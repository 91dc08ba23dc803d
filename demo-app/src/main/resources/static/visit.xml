<?xml version="1.0" encoding="UTF-8"?>
<visit xmlns:r="urn:demo:request">
	<browser><r:HTTP_USER_AGENT/></browser>
	<method><r:REQUEST_METHOD/></method>
</visit>
