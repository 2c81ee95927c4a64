<?xml version="1.0" encoding="UTF-8"?><document v="1"><CREATE><CONREF kind="own">order-1042</CONREF><CONNUMBER>GE123456785NL</CONNUMBER><SUCCESS>Y</SUCCESS><NEW>1</NEW></CREATE></document>
